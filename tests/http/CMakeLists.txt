pkg_check_modules(CURL REQUIRED IMPORTED_TARGET GLOBAL libcurl)
find_package(Threads REQUIRED)

# The real program, with its handler and allocator under a test's control: see support/rig.h.
add_executable(helmert_rigged "${PROJECT_SOURCE_DIR}/server/main.c" support/rigging.c)
target_link_libraries(helmert_rigged PRIVATE helmert_server)
target_link_options(helmert_rigged PRIVATE
                    "LINKER:--wrap=api_handle,--wrap=malloc,--wrap=calloc,--wrap=realloc")

# Any test folder may link this, to run the program and talk to the daemon.
add_library(http_support STATIC support/client.c support/daemon.c support/process.c support/rig.c
                                support/wire.c)
target_link_libraries(http_support PUBLIC test_support Threads::Threads PRIVATE PkgConfig::CURL)
target_compile_definitions(http_support PUBLIC PROGRAM="$<TARGET_FILE:helmert_program>"
                                               RIGGED_PROGRAM="$<TARGET_FILE:helmert_rigged>")
add_dependencies(http_support helmert_program helmert_rigged)

helmert_add_pytest(plain)
helmert_add_tests(LABELS threaded LIBRARIES http_support)
# These would be slow under ThreadSanitizer, and show it no hand-over that the others do not.
set_tests_properties(http_access http_allocations http_command_line http_protocol http_uploads
                     PROPERTIES LABELS "")
