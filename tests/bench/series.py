"""The figures of docs/series.md: false alarms, detection, velocities, speed and memory.

    python3 -m tests.bench.series build/helmert [real|generated|speed]...

`real` reads $HELMERT_TEST_DATA, by default ../shared/data, and is skipped without it.
"""
import csv
import datetime
import gzip
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import time

import numpy

from tests.support import series as invented

DATA = pathlib.Path(os.environ.get("HELMERT_TEST_DATA", "../shared/data")) / "series"
SENSITIVITIES = [float(value) for value in os.environ.get("SENSITIVITIES", "0.7 1 1.3").split()]
YEAR = invented.DAYS_A_YEAR
AXES = ["east", "north", "up"]
COLUMNS = AXES + [f"sigma_{axis}" for axis in AXES]
STEP, STEP_DAYS = 0.008, 5
CREEP, CREEP_DAYS = 0.030, 90


def day_of(date):
    return datetime.date.fromisoformat(date[:10]).toordinal()


DATES = {day: str(datetime.date.fromordinal(day))
         for day in range(day_of("1990-01-01"), day_of("2030-01-01"))}


class Bench:
    """A network is {id: rows}, and a row is a day's number, a position and perhaps three sigmas."""

    def __init__(self, program, folder):
        self.program, self.folder = program, pathlib.Path(folder)

    def run(self, *arguments):
        command = [self.program, "series", "--json", *map(str, arguments)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)

    def write(self, network):
        columns = next(iter(network.values())).shape[1] - 1
        line = "%s,%s" + ",%.5f" * columns + "\n"
        path = self.folder / "network.csv"
        with path.open("w") as file:
            print(",".join(["id", "date", *COLUMNS[:columns]]), file=file)
            for name, rows in network.items():
                file.writelines(line % (name, DATES[day], *rest) for day, *rest in rows.tolist())
        return path

    def alarms(self, network):
        """Those at each sensitivity."""
        path = self.write(network)
        return [self.run(path, "--sensitivity", value)["alarms"] for value in SENSITIVITIES]


def between(network, first, last):
    cut = {name: rows[(rows[:, 0] >= first) & (rows[:, 0] <= last)]
           for name, rows in network.items()}
    return {name: rows for name, rows in cut.items() if len(rows)}


def show(label, values, form):
    print(f"| {label} | " + " | ".join(format(value, form) for value in values) + " |", flush=True)


def show_rates(bench, label, network, first):
    """Alarms raised from `first` on, over the station-years of data from then on."""
    years = sum((rows[:, 0] >= first).sum() for rows in network.values()) / YEAR
    found = bench.alarms(network)
    for kind in ["step", "creep"]:
        show(f"{label}: {kind} alarms a station-year",
             [sum(alarm["kind"] == kind and day_of(alarm["raised"]) >= first
                  for alarm in alarms) / years for alarms in found], ".2f")


def add_events(network, random, first, motion, spacing):
    """Adds `motion` in random horizontal directions, on days with data and a year of it before."""
    changed, events = {}, []
    for name, rows in network.items():
        days, rows = rows[:, 0], rows.copy()
        eligible = days[(days >= max(first, days[0] + YEAR)) & (days <= days[-1] - CREEP_DAYS)]
        period = min(spacing, len(eligible))
        for day in eligible[random.integers(period)::period] if period else []:
            angle = random.uniform(0, 2 * numpy.pi)
            rows[:, 1:3] += numpy.outer(motion(days - day), [numpy.sin(angle), numpy.cos(angle)])
            events.append((name, day))
        changed[name] = rows
    return changed, events


def show_detection(bench, label, network, first):
    random = numpy.random.default_rng(1)
    for kind, name, motion, days, spacing, trials in [
            ("step", "steps of 8 mm found in five days", lambda since: STEP * (since >= 0),
             STEP_DAYS, 500, 4),
            ("creep", "creep of 30 mm a year found in 90 days",
             lambda since: CREEP * since.clip(0, 2 * CREEP_DAYS) / YEAR, CREEP_DAYS, 10000, 12)]:
        hits, total = numpy.zeros(len(SENSITIVITIES)), 0
        for _ in range(trials):
            changed, events = add_events(network, random, first, motion, spacing)
            total += len(events)
            for column, alarms in enumerate(bench.alarms(changed)):
                raised = {(alarm["id"], day_of(alarm["raised"])) for alarm in alarms
                          if alarm["kind"] == kind}
                hits[column] += sum(any((station, day + late) in raised for late in range(days + 1))
                                    for station, day in events)
        show(f"{label}: {total} {name}", hits / total, ".0%")


def read_cascadia():
    network = {}
    for path in sorted(DATA.glob("cascadia/*.gz")):
        cells = [line.split(",") for line in gzip.open(path, "rt") if line[:4].isdigit()]
        network[path.name[:4]] = numpy.array(
            [[day_of(row[0])] + [float(row[i]) / 1000 for i in (2, 1, 3, 5, 4, 6)]
             for row in cells])
    return network


def read_japan():
    network = {}
    for name, date, *position in list(csv.reader(gzip.open(DATA / "japan.csv.gz", "rt")))[1:]:
        network.setdefault(name, []).append([day_of(date)] + [float(x) / 1000 for x in position])
    return {name: numpy.array(rows) for name, rows in network.items()}


def show_earthquake(reply, network, name, dates):
    """A station moved if the medians of five days before and after differ by 10 mm in plan."""
    first, last = day_of(dates[0]), day_of(dates[-1])
    moved = {station for station, rows in network.items() if 0.010 <= numpy.linalg.norm(
        numpy.median(rows[rows[:, 0] > last][:5, 1:3], 0) -
        numpy.median(rows[rows[:, 0] < first][-5:, 1:3], 0))}
    dated = {step["id"] for step in reply["steps"] if step["date"][:10] in dates}
    alarmed = {alarm["id"] for alarm in reply["alarms"]
               if alarm["kind"] == "step" and 0 <= day_of(alarm["raised"]) - first < STEP_DAYS}
    print(f"{name}: {len(moved)} stations moved; {len(moved & dated)} have a step on the day, "
          f"{len(moved & alarmed)} an alarm in five days, and {len(alarmed - moved)} others too")


def velocities(reply):
    return {row["id"]: numpy.array([[row[prefix + axis] for axis in AXES]
                                    for prefix in ["", "sigma_"]])
            for row in reply["velocities"] if row["reason"] is None}


def show_velocities(bench, cascadia):
    ours = velocities(bench.run(*DATA.glob("ngl/*.gz")))
    theirs = {line.split()[0]: numpy.array(line.split()[8:14], float).reshape(2, 3)
              for line in (DATA / "ngl/midas-same-span.txt").read_text().splitlines()}
    for name, own in theirs.items():
        both = numpy.hypot(own[1], ours[name][1])
        miss, ratios = abs(ours[name][0] - own[0]), ours[name][1] / own[1]
        print(f"{name} against NGL's MIDAS: within {max(miss / own[1]):.2f} of NGL's sigmas, "
              f"{max(miss / ours[name][1]):.2f} of ours and {max(miss / both):.2f} "
              f"of both; sigmas {ratios.min():.2f} to {ratios.max():.2f} times NGL's")
    early, late = [velocities(bench.run(bench.write(
        {name: numpy.array_split(rows, 2)[half] for name, rows in cascadia.items()})))
        for half in (0, 1)]
    misses = numpy.array([abs(early[name][0] - late[name][0]) /
                          numpy.hypot(early[name][1], late[name][1])
                          for name in early if name in late])
    print(f"Halves of {len(misses)} Cascadia series: {(misses <= 2).mean():.0%} of components "
          "within two sigmas")


def real(bench):
    if not DATA.exists():
        print(f"Skipped: there is no {DATA}")
        return
    cascadia, japan = read_cascadia(), read_japan()
    first = day_of("2009-02-01")
    show("Sensitivity", SENSITIVITIES, "g")
    show_rates(bench, "Japan before March 2011", between(japan, 0, day_of("2011-03-08")), 0)
    show_rates(bench, "Japan, 2012 to March 2016", between(japan, 0, day_of("2016-03-31")),
               day_of("2012-01-01"))
    show_rates(bench, "Cascadia", cascadia, first)
    show_detection(bench, "Cascadia", between(cascadia, day_of("2005-01-01"), numpy.inf), first)
    reply = bench.run(DATA / "japan.csv.gz")
    show_earthquake(reply, japan, "Tohoku", ["2011-03-11"])
    show_earthquake(reply, japan, "Kumamoto", ["2016-04-15", "2016-04-16"])
    show_velocities(bench, cascadia)
    reply = bench.run(DATA / "total-station.csv")
    print(f"Total station: {len(reply['alarms'])} alarms and {len(reply['steps'])} steps in "
          f"{sum(row['readings'] for row in reply['stations'])} readings")


def generated(bench):
    first = day_of("2015-01-01")
    network = {f"S{number}": numpy.column_stack([first + days, positions])
               for number, (days, positions) in enumerate(invented.network(1, 20, 3653))}
    show("Sensitivity", SENSITIVITIES, "g")
    show_rates(bench, "Generated", network, first)
    show_detection(bench, "Generated", network, first)


def show_cost(bench, label, paths, rows):
    started = time.monotonic()
    process = subprocess.Popen([bench.program, "series", "--json", *paths],
                               stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    cpu = usage.ru_utime + usage.ru_stime
    print(f"| {label} | {time.monotonic() - started:.1f} | {1e6 * cpu / rows:.1f} | "
          f"{usage.ru_maxrss / 1024:.0f} |", flush=True)


def speed(bench):
    """Ten years of each station, unpacked, which is the bulkiest form."""
    days, first = 3653, day_of("2015-01-01")
    dates = invented.tenv3_dates(datetime.date.fromordinal(first), days)
    paths, table = [], bench.folder / "all.csv"
    with table.open("w") as file:
        print(",".join(["id", "date", *COLUMNS]), file=file)
        for number, station in enumerate(invented.network(1, 1000, days, gaps=False)):
            paths.append(bench.folder / f"{number:04}.tenv3")
            paths[-1].write_text(invented.tenv3(f"{number:04}", dates, *station))
            line = f"S{number},%s,%.5f,%.5f,%.5f,0.0007,0.0008,0.0029\n"
            file.writelines(line % (DATES[first + day], *row)
                            for day, row in enumerate(station[1].tolist()))
    print("| Ten years of | Seconds | CPU µs a row | Peak MiB |")
    for count in (100, 300, 1000):
        show_cost(bench, f"{count:,} tenv3 files", paths[:count], count * days)
    show_cost(bench, "1,000 stations in one table", [table], 1000 * days)


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (real, generated, speed)}
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[2:] or PARTS:
            PARTS[chosen](Bench(sys.argv[1], scratch))
