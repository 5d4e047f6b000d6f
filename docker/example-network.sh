#!/bin/sh
# example-network.sh DIR [DATE]: writes an invented network into DIR/example, with three years of
# daily positions that end on DATE, by default today.
set -eu
mkdir -p "$1/example"
cd "$1/example"
last=${2:-$(date -u +%F)}

# SLIP jumps by 15 mm five days before the end, and CREP creeps at 60 mm a year for its last 80 days.
# ANTN has a known change of antenna, GONE stopped 40 days ago, and YUNG is 10 days old.
seq 1095 -1 0 | sed "s/.*/$last -& days/" | date -u -f - +%F | LC_ALL=C awk '
# The minimal standard generator of Park and Miller, so that every awk gives the same files.
function uniform() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
function normal() { return sqrt(-2 * log(uniform())) * cos(2 * pi * uniform()) }

# Millimetres of white noise, a slow wander and a season.
function noise(key, size) {
    wander[key] = 0.97 * wander[key] + 0.1 * normal()
    return size * (normal() + wander[key] + 0.8 * sin(2 * pi * NR / 365.25))
}

BEGIN {
    seed = 1; pi = atan2(0, -1); mm_per_degree = 111.2e6
    count = split("ANTN CREP GONE HILL LAKE PASS SLIP YUNG", ids)
    for (i = 1; i <= count; i++) print "id,date,latitude,longitude,height" >(ids[i] ".csv")
}

{
    age = 1096 - NR
    if (age == 400) print "id,date\nANTN," $1 >"known_steps.csv"
    for (i = 1; i <= count; i++) {
        id = ids[i]
        east = 20 * NR / 365.25 + noise(id "e", 1) + (id == "SLIP" && age <= 5) * 15
        north = 15 * NR / 365.25 + noise(id "n", 1)
        north -= (id == "CREP" && age < 80) * 60 * (80 - age) / 365.25
        up = noise(id "u", 3) + (id == "ANTN" && age <= 400) * 40
        if ((id == "GONE" && age < 40) || (id == "YUNG" && age >= 10)) continue
        latitude = 46.5 + 0.04 * (i % 3)
        longitude = 8 + 0.03 * i + east / mm_per_degree / cos(latitude * pi / 180)
        printf "%s,%s,%.10f,%.10f,%.4f\n", id, $1, latitude + north / mm_per_degree, longitude,
            1500 + 50 * i + up / 1000 >(id ".csv")
    }
}'
