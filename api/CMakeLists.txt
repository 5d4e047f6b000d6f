include("${PROJECT_SOURCE_DIR}/cmake/Embed.cmake")
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
find_package(ZLIB REQUIRED)
find_package(FastFloat REQUIRED)
find_package(dragonbox REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cpp)
add_library(helmert_api STATIC ${sources})
target_link_libraries(helmert_api PUBLIC helmert_solver
                      PRIVATE PkgConfig::JANSSON ZLIB::ZLIB FastFloat::fast_float
                              dragonbox::dragonbox)
set_target_properties(helmert_api PROPERTIES CXX_EXTENSIONS OFF)
helmert_embed(helmert_api api_openapi "${PROJECT_SOURCE_DIR}/openapi.yaml")

# The route table has a row for each file in routes/: NAME.c defines api_route_NAME.
file(GLOB routes CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/routes" routes/*.c)
list(TRANSFORM routes REPLACE "(.*)\\.c" "ROUTE(\\1)")
list(JOIN routes "\n" routes)
file(CONFIGURE OUTPUT routes.inc CONTENT "${routes}\n")
target_include_directories(helmert_api PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
