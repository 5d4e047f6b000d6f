#!/usr/bin/env bash
# The whole suite, then its C tests under ASan and UBSan, then the threaded ones under TSan.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

# suite DIRECTORY SANITIZERS TARGET [ctest flags]
suite() {
    configure "$1" -DHELMERT_TESTS=ON -DHELMERT_WERROR=ON -DHELMERT_SANITIZE="$2"
    cmake --build "$1" --target "$3"
    ctest --test-dir "$1" --output-on-failure --no-tests=error -j "$(nproc)" "${@:4}"
}

install_packages build test
suite build "" all
suite build-asan address,undefined all --label-exclude plain
suite build-tsan thread threaded_tests --label-regex threaded
