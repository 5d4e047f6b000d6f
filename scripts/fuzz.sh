#!/usr/bin/env bash
# fuzz.sh [TARGET...]: fuzzes each target in turn, by default all, for $FUZZ_SECONDS (300) each.
# A failing input is saved in tests/fuzz/findings, from where the tests replay it.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

out=build-fuzz
samples=(examples tests/fixtures tests/fuzz/seeds tests/fuzz/findings)

part() {
    printf -- '--B\r\nContent-Disposition: form-data; name="%s"; filename="f"\r\n\r\n' "$1"
    cat "$2"
    printf '\r\n'
}

# Each sample as a body for each route, and as both lists of a form.
write_request_seeds() {
    local file route name
    while read -r file; do
        name=$1/${file//\//-}
        for route in api/routes/*.c; do
            route=$(basename "$route" .c | tr _ -)
            { echo "$route" && cat "$file"; } >"$name-$route"
            { echo "$route?format=text&robust=tukey" && cat "$file"; } >"$name-$route-report"
            { echo "$route?format=csv" && cat "$file"; } >"$name-$route-table"
        done
        {
            echo "estimate multipart/form-data; boundary=B"
            part source "$file" && part target "$file"
            printf -- '--B--\r\n'
        } >"$name-form"
    done < <(find "${samples[@]}" -type f -not -path '*/clients/*')
}

# The names that the code looks for, as they stand in JSON and in a query.
write_dictionary() {
    grep -rohE '"[A-Za-z0-9_/+%=. -]{2,28}"' records api | sort -u |
        sed -E 'p; /^"[a-z_]+"$/!d; h; s/"(.*)"/"\\"\1\\":"/p; g; s/"(.*)"/"\&\1="/' >"$1"
    printf '"%s"\n' 1e308 1e-308 1e15 -0 null true '[0,0,0]' '\x1f\x8b\x08' '\xff\xfe' >>"$1"
}

fuzz() {
    local seeds=("${samples[@]}")
    [[ ! $1 =~ ^(request|differential)$ ]] || seeds+=("$out/seeds")
    mkdir -p "$out/corpus/$1"
    FUZZ_TARGET=$1 nice "$out/tests/fuzz/fuzzer" -max_total_time="${FUZZ_SECONDS:-300}" \
        -timeout=10 -entropic_scale_per_exec_time=1 -dict="$out/dictionary" \
        -artifact_prefix="tests/fuzz/findings/$1-" "$out/corpus/$1" "${seeds[@]}" 2>"$out/$1.log"
}

install_packages build test fuzz
# Tracing comparisons too would make the parsers much slower, and the dictionary stands in for it.
coverage=-fsanitize-coverage=inline-8bit-counters,pc-table,indirect-calls
CC=clang CXX=clang++ configure "$out" -DHELMERT_TESTS=ON -DHELMERT_SANITIZE=address,undefined \
    -DCMAKE_C_FLAGS="$coverage" -DCMAKE_CXX_FLAGS="$coverage"
cmake --build "$out" --target fuzzer
mkdir -p "$out/seeds"
write_request_seeds "$out/seeds"
write_dictionary "$out/dictionary"

targets=("$@")
[ $# -gt 0 ] || mapfile -t targets < <("$out/tests/fuzz/fuzzer")
status=0
for target in "${targets[@]}"; do
    if fuzz "$target"; then
        echo "$target: $(grep '^Done' "$out/$target.log")"
    else
        echo "$target: FAILED; see $out/$target.log"
        status=1
    fi
done
exit "$status"
