include("${PROJECT_SOURCE_DIR}/cmake/Embed.cmake")
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(helmert_api STATIC ${sources})
target_link_libraries(helmert_api PUBLIC helmert_records PRIVATE PkgConfig::JANSSON)
helmert_embed(helmert_api api_openapi "${PROJECT_SOURCE_DIR}/openapi.yaml")

# The route table has a row for each file in routes/: NAME.c defines api_route_NAME.
file(GLOB routes CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/routes" routes/*.c)
list(TRANSFORM routes REPLACE "(.*)\\.c" "ROUTE(\\1)")
list(JOIN routes "\n" routes)
file(CONFIGURE OUTPUT routes.inc CONTENT "${routes}\n")
target_include_directories(helmert_api PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
