#!/usr/bin/env bash
# Prints a table of camera pose and relative pose beside OpenCV. Run it from the project's root.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

here=tests/bench/peers/opencv
out=build/peers/opencv

install_packages build peers-opencv
configure build
cmake --build build --target helmert_solver >&2
mkdir -p "$out"

for source in "$here/ours.c" tests/support/views.c tests/support/scene.c; do
    cc -std=c11 -O2 -D_GNU_SOURCE -I. -c "$source" -o "$out/$(basename "$source" .c).o"
done
read -ra lapack < <(pkg-config --libs openblas lapacke)
# Only libopencv-dev has a pkg-config file, and it brings in every module.
c++ -std=c++17 -O2 -Wall -Wextra -I. -isystem /usr/include/opencv4 "$here/compare.cpp" "$out"/*.o \
    build/solver/libhelmert_solver.a "${lapack[@]}" -lopencv_calib3d -lopencv_core -o "$out/compare"

OPENBLAS_NUM_THREADS=1 "$out/compare"
