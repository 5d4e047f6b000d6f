add_executable(list_options list_options.c)
target_link_libraries(list_options PRIVATE helmert_api PkgConfig::JANSSON)

helmert_add_pytest(plain)
