#!/usr/bin/env bash
# Lints every source file, or only the files named.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

named=("$@")
# each PATTERN COMMAND...: runs the command on the files whose path matches.
each() {
    if [ "${#named[@]}" -gt 0 ]; then
        printf '%s\n' "${named[@]}"
    else
        find . -type f -not -path './build*' -not -path './.git/*' -printf '%P\n'
    fi | { grep -P "$1" || true; } | xargs --no-run-if-empty "${@:2}"
}

install_packages build test lint
configure build -DHELMERT_TESTS=ON -DHELMERT_WERROR=ON
cmake --build build

each '\.(c|h|cpp)$' clang-format --dry-run --Werror
# The peers need libraries that only the benchmark installs.
each '^(?!tests/bench/peers/).*\.(c|cpp)$' -P "$(nproc)" -n 4 clang-tidy -p build --quiet \
    2> >(grep -v 'warnings\? generated' >&2)
each '(^|/)run$|\.sh$' shellcheck -x
each '\.py$' /usr/bin/python3 -m flake8
each '^(?!tests/).*\.py$' /usr/bin/python3 -m mypy --strict
[ $# -gt 0 ] || scripts/lint-page.sh
echo "Lint passed."
