#!/usr/bin/env bash
# Prints tables of camera pose and relative pose beside OpenCV, and beside the first release if the
# repository's history has it. Run it from the project's root.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

here=tests/bench/peers/opencv
out=build/peers/opencv
first_release=cd3492d

install_packages build peers-opencv
configure build
cmake --build build --target helmert_solver >&2
mkdir -p "$out"

for source in "$here/ours.c" "$here/solve.c" tests/support/views.c tests/support/scene.c; do
    cc -std=c11 -O2 -D_GNU_SOURCE -I. -c "$source" -o "$out/$(basename "$source" .c).o"
done
read -ra lapack < <(pkg-config --libs openblas lapacke)

# As a shared library that exports one function, the old solver's names cannot meet today's.
release=()
if git cat-file -e "$first_release" 2>/dev/null; then
    old=$PWD/$out/release
    mkdir -p "$old"
    git archive "$first_release" | tar -x -C "$old"
    cmake -S "$old" -B "$old/build" -G Ninja -DHELMERT_SERVER=OFF >/dev/null
    cmake --build "$old/build" --target helmert_solver >&2
    cp "$here/ours.h" "$old/$here"
    cc -std=c11 -O2 -shared -fPIC -I"$old" -Dsolve_trial=solve_released "$here/solve.c" \
        "$old/build/solver/libhelmert_solver.a" -Wl,--exclude-libs,ALL "${lapack[@]}" -lm \
        -o "$old/released.so"
    release=(-DHAS_RELEASE "$old/released.so")
fi

# Only libopencv-dev has a pkg-config file, and it brings in every module.
c++ -std=c++17 -O2 -Wall -Wextra -I. -isystem /usr/include/opencv4 "$here/compare.cpp" "$out"/*.o \
    build/solver/libhelmert_solver.a "${release[@]}" "${lapack[@]}" -lopencv_calib3d -lopencv_core \
    -o "$out/compare"

OPENBLAS_NUM_THREADS=1 "$out/compare"
