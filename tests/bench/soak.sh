#!/usr/bin/env bash
# soak.sh [SECONDS]: soaks build/helmert, or $PROGRAM, on loopback. Fails if its memory grows.
cd "$(dirname "$0")/../.." && exec /usr/bin/python3 -B -m tests.bench.soak "$@"
