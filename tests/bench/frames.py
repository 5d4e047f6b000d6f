"""The table of docs/frames.md: a day aligned to a frame of the IGS's size, beside reading both.

    python3 -m tests.bench.frames build/helmert
"""
import datetime
import os
import pathlib
import subprocess
import sys
import tempfile

import numpy

from tests.bench.align import measure
from tests.frames import network

SITES, SOLUTIONS, MODELS = 1294, 3705, 119
PAIRED, NEW, CORE = 478, 81, 55
REAL = pathlib.Path(os.environ.get("HELMERT_TEST_DATA", "../shared/data")) / "frames"


def generate(folder: pathlib.Path) -> None:
    random = numpy.random.default_rng(1)
    frame, day, models = [], [], []
    for site in range(SITES + NEW):
        code, domes = f"{site:04}", f"{10001 + site}M001"
        place = network.on_grs80(*random.uniform([-80, -180, 0], [80, 180, 900]))
        velocity = random.normal(0, 0.02, 3)
        count = SOLUTIONS // SITES + (site < SOLUTIONS % SITES) if site < SITES else 0
        jumps = [None, *(datetime.datetime(2016 + k, 1, 1) for k in range(count - 1)), None]
        frame += [network.Solution(code, domes, place, velocity, k + 1, jumps[k], jumps[k + 1])
                  for k in range(count)]
        moved = place + network.years(network.EPOCH, network.DAY) * velocity
        if site < MODELS:
            models.append(network.psd_dat(code, domes))
            moved += network.post_seismic(network.DAY) @ network.axes(place)
        if site < PAIRED or site >= SITES:
            day.append(network.Solution(code, domes, moved + random.normal(0, 0.002, 3)))
    own = 4e-6 * numpy.eye(3 * len(day))
    common = random.normal(0, 2e-4, (len(own), 20))
    files = {"frame.snx": network.frame_sinex(network.discontinuities(frame), frame=frame),
             "psd.dat": "".join(models),
             "core.txt": "".join(f"{each.code}\n" for each in day[:PAIRED][::8][:CORE]),
             "sigmas.snx": network.solution_sinex(day, own),
             "full.snx": network.solution_sinex(day, own + common @ common.T)}
    for name, text in files.items():
        (folder / name).write_text(text)


def report(program: str, title: str, files: list[pathlib.Path], *flags: str) -> None:
    day, frame, models = files
    forms = ("json", "sinex")
    reads = [[program, "apply", "--transform", "{}", "--points", path, "--json"]
             for path in (day, frame)]
    aligns = [[program, "align", day, frame, "--target-psd", models, "--robust", "tukey",
               "--format", form, "--workers", "1", *flags] for form in forms]
    found = measure(reads + aligns)
    reading = sum(seconds for seconds, _ in found[:len(reads)])
    for form, (seconds, memory) in zip(forms, found[len(reads):]):
        print(f"| {title} | `{form}` | {seconds:.2f} s | {seconds / reading:.1f} | "
              f"{memory:.0f} MB |", flush=True)


def main(program: str) -> None:
    print("| The day | `format` | Time | Over reading | Memory |\n|---|---|---|---|---|")
    real = [REAL / name for name in ("igs18P19821_all_CoordOnly.snx.gz",
                                     "igs17P49_CoordOnly.snx.gz", "ITRF2014-psd-gnss.dat.gz")]
    if real[0].exists():
        report(program, "The IGS's, with sigmas", real)
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, "-B", "-m", __spec__.name, "--generate", name], check=True)
        rest = [folder / "frame.snx", folder / "psd.dat"]
        report(program, "Generated, with sigmas", [folder / "sigmas.snx", *rest])
        report(program, f"With a full matrix, {CORE} stable", [folder / "full.snx", *rest],
               "--stable", f"@{name}/core.txt")
        report(program, "With a full matrix, all stable", [folder / "full.snx", *rest])


if __name__ == "__main__":
    if sys.argv[1] == "--generate":
        generate(pathlib.Path(sys.argv[2]))
    else:
        main(sys.argv[1])
