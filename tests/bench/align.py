"""The table of docs/align.md: a large file through align, beside only reading and writing it.

    python3 -m tests.bench.align build/helmert
"""
import math
import os
import pathlib
import subprocess
import sys
import tempfile

import numpy

ROUNDS = 3
CONTROL = 20
MODELS = ("levelled", "site")
HEADER = "Point,Northing,Easting,Elevation,Description"


def write(path, rows):
    with path.open("w") as file:
        print(HEADER, file=file)
        for index, row in enumerate(rows.tolist()):
            print("%d,%.4f,%.4f,%.4f,TOPO" % (index, *row), file=file)
    return path


def measure(commands):
    """The least processor time in seconds and the peak memory in megabytes, for each command.

    They take turns, so that a busy spell of the machine does not fall on one alone.
    """
    found = [(math.inf, 0.0)] * len(commands)
    for _ in range(ROUNDS):
        for index, command in enumerate(commands):
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = status
            assert status == 0, command
            found[index] = min(found[index], (usage.ru_utime + usage.ru_stime,
                                              usage.ru_maxrss / 1024))
    return found


def generate(folder, count):
    random = numpy.random.default_rng(1)
    local = random.uniform([0, 0, 90], [2000, 2000, 130], (count, 3))
    turn = numpy.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    grid = local[:CONTROL] @ turn + [5620000, 412000, 200] + random.normal(0, 0.003, (CONTROL, 3))
    write(folder / "survey.csv", local)
    write(folder / "control.csv", grid)


def main(program):
    print("| Points | Model | `format` | Time | Over the identity | Memory |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        survey, control = folder / "survey.csv", folder / "control.csv"
        for count in (100000, 1000000):
            # In a process of its own, since a child's peak memory starts at its parent's.
            subprocess.run([sys.executable, __file__, "--generate", name, str(count)], check=True)
            for form in ("input", "csv"):
                identity = [program, "apply", "--transform", "{}", "--points", survey]
                fits = [[program, "align", survey, control, "--model", model] for model in MODELS]
                (plain, _), *results = measure(
                    [[*command, "--format", form] for command in (identity, *fits)])
                for model, (seconds, memory) in zip(MODELS, results):
                    print(f"| {count:,} | `{model}` | `{form}` | {seconds:.2f} s | "
                          f"{seconds / plain:.2f} | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    if sys.argv[1] == "--generate":
        generate(pathlib.Path(sys.argv[2]), int(sys.argv[3]))
    else:
        main(sys.argv[1])
