helmert_add_pytest(plain)
set_tests_properties(browser PROPERTIES COST 200) # the longest, so it starts first
