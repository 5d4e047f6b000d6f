"""False alarms and detection in invented networks that are unlike the real ones at hand.

    python3 -m tests.bench.series_kinds build/helmert [WORD]...

A word chooses the kinds whose names hold it.
"""
import dataclasses
import json
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Callable

import numpy
from numpy.random import Generator
from numpy.typing import NDArray

from tests.support import series as invented

Array = NDArray[numpy.float64]
Network = dict[str, tuple[Array, Array]]
Events = list[tuple[str, Array]]
HOUR, DAY = 3600, 86400
YEAR = invented.DAYS_A_YEAR * DAY
START = numpy.datetime64("2012-01-01T12:00:00")
# Of east, north and up.
SHAPE = numpy.array([1, 1, 3])
STEP_READINGS = 5
CREEP, CREEP_TIME = 0.030 / YEAR, 90 * DAY


def wander(random: Generator, count: int, memory: float) -> Array:
    """Gauss-Markov noise of unit variance that forgets in `memory` readings, in three columns."""
    response = numpy.exp(-numpy.arange(int(8 * memory)) / memory)
    white = random.standard_normal((count + len(response) - 1, 3))
    return numpy.column_stack([numpy.convolve(column, response, "valid") for column in white.T]
                              ) / numpy.linalg.norm(response)


def cycle(random: Generator, times: Array, period: float) -> Array:
    return numpy.sin(2 * numpy.pi * (times[:, None] / period + random.random(3)))


def ordinary(random: Generator, times: Array) -> Array:
    days = (times // DAY).astype(int)
    return invented.noise(random, int(days[-1]) + 1)[days]


def tropical(random: Generator, times: Array) -> Array:
    """Long tails and weather that lasts, three times as strong in the wet season."""
    wet = 2 + numpy.tanh(4 * numpy.sin(2 * numpy.pi * times / YEAR))[:, None]
    weather = 0.5 * random.standard_t(4, (len(times), 3)) + 0.5 * wander(random, len(times), 3)
    return ordinary(random, times) + 0.001 * SHAPE * wet * weather


def seasonal(random: Generator, times: Array) -> Array:
    return ordinary(random, times) + SHAPE * (0.008 * cycle(random, times, YEAR) +
                                              0.002 * cycle(random, times, YEAR / 2))


def walking(random: Generator, times: Array) -> Array:
    """A poor monument: 3 mm in the root of a year."""
    strides = 0.003 * numpy.sqrt(DAY / YEAR) * random.standard_normal((len(times), 3))
    return ordinary(random, times) + strides.cumsum(0)


def prism(random: Generator, times: Array) -> Array:
    """A daily cycle of 2 mm that comes and goes with the sun, and weather that lasts for days."""
    day_of = (times // DAY).astype(int)
    sun = (1 + 0.4 * wander(random, day_of[-1] + 1, 2)[day_of, :1]).clip(0)
    return (0.0005 * random.standard_normal((len(times), 3)) +
            0.002 * sun * cycle(random, times, DAY) +
            0.0005 * wander(random, len(times), 3 * DAY / (times[1] - times[0])))


def kinematic(random: Generator, times: Array) -> Array:
    """Multipath that lasts for two minutes."""
    return SHAPE * (0.002 * random.standard_normal((len(times), 3)) +
                    0.004 * wander(random, len(times), 120 / (times[1] - times[0])))


@dataclasses.dataclass(frozen=True)
class Kind:
    name: str
    noise: Callable[[Generator, Array], Array] = ordinary
    stations: int = 10
    networks: int = 1
    interval: float = DAY
    readings: int = 2922
    step: float = 0.010
    components: int = 3
    pause: int = 0  # readings that each station misses in a row, twice
    late: bool = False


KINDS = [
    Kind("Ten stations"),
    Kind("One station", stations=1, networks=10),
    Kind("Three stations", stations=3, networks=4),
    Kind("200 stations that start at any time", stations=200, readings=1096, late=True),
    Kind("Two components", components=2),
    Kind("Gaps of 300 days", pause=300),
    Kind("Tropical noise", tropical, step=0.020),
    Kind("Seasons of 8 mm, and 24 mm in height", seasonal),
    Kind("Those seasons, and gaps of 120 days", seasonal, pause=120),
    Kind("Monuments that wander", walking),
    Kind("Weekly", interval=7 * DAY, readings=520, stations=30),
    Kind("Weekly, with those seasons", seasonal, interval=7 * DAY, readings=520, stations=30,
         step=0.020),
    Kind("Monthly", interval=30 * DAY, readings=120, stations=30),
    Kind("Hourly prisms", prism, interval=HOUR, readings=8766),
    Kind("Prisms every ten minutes", prism, interval=600, readings=8640, stations=5),
    Kind("Kinematic, every 30 s", kinematic, interval=30, readings=14400, stations=3, step=0.050),
    Kind("Kinematic, every second", kinematic, interval=1, readings=21600, stations=3, step=0.050),
]


def invent(kind: Kind, random: Generator) -> Network:
    """A network shares as much noise as each station has of its own. One reading in 100 is wild."""
    times = numpy.arange(kind.readings) * float(kind.interval)
    common = kind.noise(random, times)
    network = {}
    for number in range(kind.stations):
        velocity = [0.060, 0.030, 0] + 0.002 * random.standard_normal(3)
        positions = common + kind.noise(random, times) + velocity * times[:, None] / YEAR
        wild = random.random(len(times)) < 0.01
        positions[wild] += kind.step * SHAPE * random.standard_normal((wild.sum(), 3))
        kept = random.random(len(times)) >= 0.02
        for start in random.integers(len(times), size=2):
            kept[start:start + kind.pause] = False
        kept[:random.integers(len(times) - 100) if kind.late else 0] = False
        network[f"S{number}"] = times[kept], positions[kept, :kind.components]
    return network


def add_steps(kind: Kind, network: Network, random: Generator) -> tuple[Network, Events]:
    """Each event is a station and the times of the first readings after its step."""
    changed, events = {}, []
    for name, (times, positions) in network.items():
        positions = positions.copy()
        spacing = max(len(times) // 5, 100)
        for index in range(40 + random.integers(spacing), len(times) - STEP_READINGS, spacing):
            angle = random.uniform(0, 2 * numpy.pi)
            positions[index:, :2] += kind.step * numpy.array([numpy.sin(angle), numpy.cos(angle)])
            events.append((name, times[index:index + STEP_READINGS]))
        changed[name] = times, positions
    return changed, events


def add_creep(network: Network, random: Generator) -> tuple[Network, dict[str, float]]:
    """Each station starts to creep once, in the second half of its series."""
    changed, onsets = {}, {}
    for name, (times, positions) in network.items():
        positions = positions.copy()
        earliest, latest = (times[0] + times[-1]) / 2, times[-1] - CREEP_TIME
        if earliest < latest:
            onsets[name] = random.uniform(earliest, latest)
            angle = random.uniform(0, 2 * numpy.pi)
            positions[:, :2] += numpy.outer(CREEP * (times - onsets[name]).clip(0, 2 * CREEP_TIME),
                                            [numpy.sin(angle), numpy.cos(angle)])
        changed[name] = times, positions
    return changed, onsets


def alarms_of(program: str, path: pathlib.Path, network: Network,
              until: float = numpy.inf) -> list[dict]:
    """Sends a long table in millimetres with no sigmas. Each alarm gains its `time`."""
    components = next(iter(network.values()))[1].shape[1]
    with path.open("w") as file:
        print("id,date", *["east_mm", "north_mm", "up_mm"][:components], sep=",", file=file)
        for name, (times, positions) in network.items():
            dates = numpy.datetime_as_string(START + times[times <= until].astype("timedelta64[s]"))
            line = f"{name},%sZ" + ",%.2f" * components + "\n"
            file.writelines(line % (date, *row)
                            for date, row in zip(dates.tolist(), (1000 * positions).tolist()))
    reply = subprocess.run([program, "series", "--json", path], check=True, stdout=subprocess.PIPE)
    alarms = json.loads(reply.stdout)["alarms"]
    return [alarm | {"cleared": None,
                     "time": (numpy.datetime64(alarm["raised"][:-1]) - START).astype(float)}
            for alarm in alarms]


def measure(program: str, path: pathlib.Path, kind: Kind) -> None:
    random = numpy.random.default_rng(1)
    false_alarms, hits, creep_hits, readings = [], [], [], 0
    for _ in range(kind.networks):
        network = invent(kind, random)
        readings += sum(len(times) for times, _ in network.values())
        false_alarms += [alarm["kind"] for alarm in alarms_of(program, path, network)]
        changed, events = add_steps(kind, network, random)
        alarms = alarms_of(program, path, changed)
        raised = {(alarm["id"], alarm["time"]) for alarm in alarms if alarm["kind"] == "step"}
        hits += [any((name, time) in raised for time in times) for name, times in events]
        creeping, onsets = add_creep(network, random)
        found = {alarm["id"] for alarm in alarms_of(program, path, creeping)
                 if 0 <= alarm["time"] - onsets.get(alarm["id"], numpy.inf) <= CREEP_TIME}
        creep_hits += [name in found for name in onsets]
        cut = random.uniform(0.3, 0.9) * kind.readings * kind.interval
        earlier = [alarm for alarm in alarms if alarm["time"] <= cut]
        if alarms_of(program, path, changed, cut) != earlier:
            sys.exit(f"{kind.name}: later data changed an alarm")
    creep_found = f"{sum(creep_hits)} of {len(creep_hits)}" if creep_hits else "Too short"
    print(f"| {kind.name} | {readings * kind.interval / YEAR:.3g} | "
          f"{false_alarms.count('step')} | {false_alarms.count('creep')} | "
          f"{numpy.mean(hits):.0%} of {len(hits)}, of {1000 * kind.step:g} mm | "
          f"{creep_found} |",
          flush=True)


if __name__ == "__main__":
    print("| Network | Station-years | False step alarms | False creep alarms | "
          "Steps found in five readings | Creep of 30 mm a year found in 90 days |")
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in KINDS:
            if any(word in chosen.name for word in sys.argv[2:] or [""]):
                measure(sys.argv[1], pathlib.Path(scratch) / "network.csv", chosen)
