helmert_add_pytest(plain)

# The tests build these two from outside. They are targets too so that the linter knows them.
add_executable(example_client EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/examples/clients/estimate.c")
target_link_libraries(example_client PRIVATE PkgConfig::CURL)
add_executable(example_consumer EXCLUDE_FROM_ALL consumer/main.c)
target_link_libraries(example_consumer PRIVATE helmert::helmert)
