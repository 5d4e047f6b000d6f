#!/usr/bin/env bash
# Prints the tables of the manual, or of the parts named: library, service, align, frames, series, cameras, soak.
# `service:ROW,ROW` prints only those rows.
# `experiments [NAME]` prints those of the accuracy experiments instead.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

install_packages build test
configure build -DHELMERT_TESTS=ON >&2
cmake --build build --target helmert_program experiments bench_bare bench_joint bench_monitor >&2
if [ "${1:-}" = experiments ]; then
    exec build/tests/bench/experiments "${@:2}"
fi

parts=("$@")
[ $# -gt 0 ] || parts=(library service align frames series cameras soak)
for part in "${parts[@]}"; do
    case "$part" in
    library)
        install_packages bench
        configure build-bench -DHELMERT_TESTS=ON -DHELMERT_PEERS=ON
        cmake --build build-bench --target bench_library >&2
        build-bench/tests/bench/bench_library
        echo
        build/tests/bench/bench_joint
        echo
        build/tests/bench/bench_monitor
        ;;
    service | service:*)
        install_packages bench
        IFS=, read -ra rows <<<"${part#service}"
        /usr/bin/python3 -B -m tests.bench.service "${rows[@]#:}"
        ;;
    align) /usr/bin/python3 -B -m tests.bench.align build/helmert ;;
    series)
        /usr/bin/python3 -B -m tests.bench.series build/helmert
        /usr/bin/python3 -B -m tests.bench.series_kinds build/helmert
        ;;
    frames) /usr/bin/python3 -B -m tests.bench.frames build/helmert ;;
    cameras) tests/bench/peers/opencv/run.sh ;;
    soak) tests/bench/soak.sh ;;
    *)
        echo "bench: choose from library, service, align, frames, series, cameras, soak and experiments" >&2
        exit 2
        ;;
    esac
    echo
done
