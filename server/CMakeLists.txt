pkg_check_modules(HTTP REQUIRED IMPORTED_TARGET GLOBAL libmicrohttpd>=0.9.75 gnutls)
find_package(Threads REQUIRED)

# Everything but main(), so that tests can link it too.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources "${CMAKE_CURRENT_SOURCE_DIR}/main.c")
add_library(helmert_server STATIC ${sources})
target_link_libraries(helmert_server PUBLIC helmert_api Threads::Threads PRIVATE PkgConfig::HTTP)
include(web/Assets.cmake)

add_executable(helmert_program main.c)
target_link_libraries(helmert_program PRIVATE helmert_server)
set_target_properties(helmert_program PROPERTIES OUTPUT_NAME helmert
                                                 RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
