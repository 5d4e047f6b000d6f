helmert_add_tests()

# The longest start first, so that no core waits for one at the end.
set_tests_properties(unit_robust unit_frames unit_fusion unit_monte_carlo PROPERTIES COST 100)
