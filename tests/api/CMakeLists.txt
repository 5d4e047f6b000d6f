helmert_add_tests()
