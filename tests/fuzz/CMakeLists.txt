add_library(fuzz_targets STATIC targets.c ../support/packing.c)
target_link_libraries(fuzz_targets PUBLIC helmert_api PkgConfig::JANSSON)

helmert_add_tests(LIBRARIES fuzz_targets)

# Only scripts/fuzz.sh builds this, with clang.
add_executable(fuzzer EXCLUDE_FROM_ALL fuzzer.c)
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
