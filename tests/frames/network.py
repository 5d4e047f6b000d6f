"""An invented network with known motions, and its files in each form.

    python3 -m tests.frames.network      writes examples/frame and tests/fixtures/frames again
"""
import dataclasses
import datetime
import math
import pathlib
from collections.abc import Iterable, Sequence

import numpy
from numpy import ndarray

ROOT = pathlib.Path(__file__).resolve().parents[2]
EXAMPLE, FIXTURES = ROOT / "examples/frame", ROOT / "tests/fixtures/frames"
EPOCH = datetime.datetime(2015, 1, 1)
QUAKE = datetime.datetime(2019, 7, 6, 3, 20)
NEW_ANTENNA = datetime.datetime(2021, 3, 1)
DAY = datetime.datetime(2024, 4, 9, 12)
# The day's solution is off the frame by this, and FR07 has slipped east.
DATUM_SHIFT = numpy.array([0.012, -0.008, 0.021])
SLIP = 0.03
TYPES = "STAX STAY STAZ VELX VELY VELZ".split()
Date = datetime.datetime | None


@dataclasses.dataclass
class Term:
    axis: int  # east, north or up
    shape: str
    metres: float
    years: float


@dataclasses.dataclass
class Solution:
    code: str
    domes: str
    position: ndarray
    velocity: ndarray | None = None
    number: int = 1
    start: Date = None
    end: Date = None


MODEL = [Term(0, "LOG", 0.04, 0.5), Term(0, "EXP", 0.015, 0.1), Term(1, "EXP", -0.03, 1.5),
         Term(1, "EXP", -0.01, 0.2), Term(2, "LOG", 0.008, 2.0)]


def years(start: datetime.datetime, end: datetime.datetime) -> float:
    return (end - start) / datetime.timedelta(days=365.25)


def on_grs80(latitude: float, longitude: float, height: float) -> ndarray:
    phi, lam = math.radians(latitude), math.radians(longitude)
    squared = 0.00669438002290
    radius = 6378137 / math.sqrt(1 - squared * math.sin(phi) ** 2)
    return numpy.array([(radius + height) * math.cos(phi) * math.cos(lam),
                        (radius + height) * math.cos(phi) * math.sin(lam),
                        (radius * (1 - squared) + height) * math.sin(phi)])


def axes(position: ndarray) -> ndarray:
    """East, north and up, as rows."""
    up = position / [1, 1, 1 - 0.00669438002290]
    up /= numpy.linalg.norm(up)
    east = numpy.cross([0, 0, 1], up)
    east /= numpy.linalg.norm(east)
    return numpy.array([east, numpy.cross(up, east), up])


def post_seismic(date: datetime.datetime) -> ndarray:
    """FR03's, east, north and up."""
    total, elapsed = numpy.zeros(3), max(years(QUAKE, date), 0)
    for term in MODEL:
        ratio = elapsed / term.years
        total[term.axis] += term.metres * (
            math.log(1 + ratio) if term.shape == "LOG" else 1 - math.exp(-ratio))
    return total


def make_frame() -> list[Solution]:
    random = numpy.random.RandomState(14)
    jumps = {"FR03": (QUAKE, [0.21, -0.12, 0.03]), "FR05": (NEW_ANTENNA, [0, 0, 0.04])}
    frame = []
    for index in range(1, 13):
        position = on_grs80(*random.uniform([-48, 160, 0], [-30, 179, 900])).round(4)
        velocity = (random.normal([-0.02, 0.03, 0], 0.002) @ axes(position)).round(5)
        first = Solution(f"FR{index:02}", f"{70100 + index}M001", position, velocity)
        frame.append(first)
        if first.code in jumps:
            first.end, jump = jumps[first.code]
            after = (position + jump @ axes(position)).round(4)
            frame.append(Solution(first.code, first.domes, after, velocity, 2, first.end))
    return frame


FRAME = make_frame()


def truth(date: datetime.datetime) -> dict[str, ndarray]:
    """Where the frame says that its stations are."""
    return {each.code: each.position + years(EPOCH, date) * each.velocity +
            (each.code == "FR03") * post_seismic(date) @ axes(each.position)
            for each in FRAME if (each.start or date) <= date < (each.end or date.max)}


def make_day() -> tuple[list[Solution], ndarray]:
    """Ten of the frame's stations and two more, with errors of 1, 1 and 3 mm and a common one."""
    places = dict(list(truth(DAY).items())[:10])
    places["FR07"] = places["FR07"] + SLIP * axes(places["FR07"])[0]
    places |= {"NEW1": on_grs80(-41, 172, 120), "NEW2": on_grs80(-37, 168, 40)}
    covariance = numpy.kron(numpy.ones((12, 12)), 25e-6 * numpy.eye(3))
    for index, place in enumerate(places.values()):
        own = slice(3 * index, 3 * index + 3)
        covariance[own, own] += axes(place).T @ numpy.diag([1e-6, 1e-6, 9e-6]) @ axes(place)
    errors = numpy.linalg.cholesky(covariance) @ numpy.random.RandomState(2).normal(size=36)
    domes = {each.code: each.domes for each in FRAME}
    return [Solution(code, domes.get(code, "LOCAL0001"), (place + DATUM_SHIFT + error).round(6))
            for (code, place), error in zip(places.items(), errors.reshape(-1, 3))], covariance


STATIONS, COVARIANCE = make_day()

# ---- SINEX ----


def stamp(date: Date) -> str:
    if date is None:
        return "00:000:00000"
    return f"{date:%y:%j}:{3600 * date.hour + 60 * date.minute + date.second:05}"


def block(title: str, lines: Iterable[str]) -> str:
    return f"+{title}\n" + "".join(f" {line}\n" for line in lines) + f"-{title}\n"


def sinex(count: int, *blocks: str) -> str:
    return (f"%=SNX 2.02 TST {stamp(DAY)} TST {stamp(EPOCH)} {stamp(DAY)} P {count:05} 2 S\n" +
            "".join(blocks) + "%ENDSNX\n")


def site_ids(solutions: Sequence[Solution]) -> str:
    return block("SITE/ID", (f"{each.code}  A {each.domes} P Invented" for each in solutions
                             if each.number == 1))


def state(solution: Solution) -> ndarray:
    return numpy.r_[solution.position, [] if solution.velocity is None else solution.velocity]


def parameters(title: str, solutions: Sequence[Solution], date: Date, sigmas: ndarray | None,
               values: ndarray | None = None, constraint: int = 2) -> str:
    keys = [(kind, each) for each in solutions for kind in TYPES[:len(state(each))]]
    values = numpy.concatenate([state(each) for each in solutions]) if values is None else values
    return block(title, (
        f"{index + 1:5} {kind:6} {each.code}  A {each.number:4} {stamp(date)} "
        f"{'m' if kind[0] == 'S' else 'm/y':4} {constraint} {values[index]:21.14E}" +
        ("" if sigmas is None else f" {sigmas[index]:11.5E}")
        for index, (kind, each) in enumerate(keys)))


def matrix(title: str, entries: ndarray) -> str:
    return block(title, (
        f"{row + 1:5} {first + 1:5}" +
        "".join(f" {value:21.13E}" for value in values[first:min(first + 3, row + 1)])
        for row, values in enumerate(entries.tolist()) for first in range(0, row + 1, 3)
        if any(values[first:first + 3])))


def solution_sinex(solutions: Sequence[Solution], covariance: ndarray, date: Date = DAY,
                   extra: str = "", constraint: int = 2) -> str:
    sigmas = numpy.sqrt(covariance.diagonal())
    return sinex(len(sigmas), site_ids(solutions), extra,
                 parameters("SOLUTION/ESTIMATE", solutions, date, sigmas, constraint=constraint),
                 matrix("SOLUTION/MATRIX_ESTIMATE L COVA", covariance))


def day_sinex() -> str:
    start, end = stamp(DAY.replace(hour=0)), stamp(DAY.replace(hour=23, minute=59, second=30))
    spans = [f"{each.code}  A    1 P {start} {end}" for each in STATIONS]
    return solution_sinex(STATIONS, COVARIANCE, extra=(
        block("SITE/ANTENNA", (f"{span} INVENTED.ANT    NONE -----" for span in spans)) +
        block("SOLUTION/EPOCHS", (f"{span} {stamp(DAY)}" for span in spans))))


def discontinuities(frame: Sequence[Solution] = FRAME) -> str:
    return block("SOLUTION/DISCONTINUITY", (
        f"{each.code}  A {each.number:4} P {stamp(each.start)} {stamp(each.end)} P -"
        for each in frame))


def frame_sinex(*blocks: str, frame: Sequence[Solution] = FRAME) -> str:
    sigmas = numpy.tile([5e-4] * 3 + [5e-5] * 3, len(frame))
    return sinex(len(sigmas), block("FILE/COMMENT", ["REFERENCE FRAME: DEMO2015"]), site_ids(frame),
                 *blocks, parameters("SOLUTION/ESTIMATE", frame, EPOCH, sigmas))


def free_normals() -> tuple[ndarray, ndarray, ndarray]:
    """The day with no origin: a matrix, a vector, and the a-priori values that they are about."""
    weight = numpy.linalg.inv(COVARIANCE)
    pull = weight @ numpy.tile(numpy.eye(3), (12, 1))
    weight -= pull @ numpy.linalg.solve(numpy.tile(numpy.eye(3), 12) @ pull, pull.T)
    observed = numpy.concatenate([each.position for each in STATIONS])
    return weight, weight @ (observed - observed.round(1)), observed.round(1)


def normals_sinex() -> str:
    weight, vector, apriori = free_normals()
    return sinex(36, site_ids(STATIONS),
                 parameters("SOLUTION/APRIORI", STATIONS, DAY, numpy.zeros(36), apriori),
                 parameters("SOLUTION/NORMAL_EQUATION_VECTOR", STATIONS, DAY, None, vector),
                 matrix("SOLUTION/NORMAL_EQUATION_MATRIX L", weight))


# ---- Post-seismic models ----


def psd_dat(code: str = "FR03", domes: str = "70103M001") -> str:
    lines = []
    for axis, model in enumerate([3, 4, 1]):
        terms = "".join(f" {1e3 * term.metres:7.2f} {term.years:7.4f}" for term in MODEL
                        if term.axis == axis)
        head = f" {code}  A {domes} {stamp(QUAKE)}" if axis == 0 else ""
        lines.append(f"{head:31} {'ENU'[axis]} {model}{terms}\n")
    return "".join(lines)


def psd_sinex() -> str:
    """Each amplitude has a sigma of 2 mm, and each time is exact."""
    rows = [(f"{letter}{term.shape}_{'ENH'[term.axis]}", unit, value, sigma) for term in MODEL
            for letter, unit, value, sigma in [("A", "m", term.metres, 0.002),
                                               ("T", "y", term.years, 0)]]
    return sinex(len(rows), block("SOLUTION/ESTIMATE", (
        f"{index + 1:5} {kind} FR03  A ---- {stamp(QUAKE)} {unit:4} 2 {value:21.14E} {sigma:11.5E}"
        for index, (kind, unit, value, sigma) in enumerate(rows))))


# ---- Other formats ----


def numbers(form: str, values: Iterable[float]) -> str:
    return "".join(f" {value:{form}}" for value in values)


def ssc() -> str:
    text = ("          DEMO2015 STATION POSITIONS AT EPOCH 2015.0 AND VELOCITIES\n\n"
            "DOMES NB. SITE NAME        TECH. ID.   X/Vx   Y/Vy   Z/Vz   Sigmas   SOLN  DATA_START"
            "   DATA_END\n" + "-" * 100 + "\n")
    for each in FRAME:
        span = f" {each.number:2} {stamp(each.start)} {stamp(each.end)}"
        text += (f"{each.domes} Mount 2 (East)   GNSS {each.code}" +
                 numbers("13.4f", each.position) + " 0.0005" * 3 +
                 (span if each.start or each.end else "") +
                 f"\n{each.domes:36}{numbers('13.5f', each.velocity)}" + " .00005" * 3 + "\n")
    return text


def apr() -> str:
    text = "# An invented frame\n+REFERENCE_FRAME DEMO2015\n"
    for each in FRAME:
        text += (f" {each.code}_{'G2'[each.number - 1]}PS{numbers('14.5f', each.position)}"
                 f"{numbers('9.5f', each.velocity)} 2015.0" + " 0.00050" * 3 + " 0.00005" * 3 +
                 f" {each.domes}\n")
    for term in MODEL:
        north_east_up = term.metres * numpy.eye(3)[term.axis][[1, 0, 2]]
        text += (f" EXTENDED FR03_2PS {term.shape} {QUAKE:%Y %m %d %H %M} {365.25 * term.years:.3f}"
                 f"{numbers('.4f', north_east_up)}\n")
    return text


def gdcov() -> str:
    seconds = (DAY - datetime.datetime(2000, 1, 1, 12)).total_seconds()
    sigmas = numpy.sqrt(COVARIANCE.diagonal())
    lines = ["36 PARAMETERS"]
    for index, sigma in enumerate(sigmas):
        each = STATIONS[index // 3]
        lines.append(f"{index + 1} {each.code}.STA.{'XYZ'[index % 3]} {seconds:.0f} "
                     f"{each.position[index % 3]:.14e} {sigma:.14e}")
    correlation = COVARIANCE / sigmas[:, None] / sigmas
    lines += [f"{row + 1} {column + 1} {correlation[row, column]:.12g}"
              for row in range(36) for column in range(row)]
    return "\n".join(lines) + "\n"


def velocity_table() -> str:
    return "id,ve (mm/yr),vn (mm/yr),vu (mm/yr)\n" + "".join(
        each.code + numbers(".4f", 1e3 * axes(each.position) @ each.velocity).replace(" ", ",") +
        "\n" for each in FRAME if each.number == 1)


def main() -> None:
    core = "# The stations that define the frame\n" + "".join(
        f"FR{index:02}\n" for index in (1, 2, 3, 4, 5, 6, 7, 8, 9, 11))
    files = {EXAMPLE / "day.snx": day_sinex(),
             EXAMPLE / "frame.snx": frame_sinex(discontinuities()),
             EXAMPLE / "psd.dat": psd_dat(), EXAMPLE / "core.txt": core,
             FIXTURES / "frame.ssc": ssc(), FIXTURES / "frame.apr": apr(),
             FIXTURES / "day.gdcov": gdcov(), FIXTURES / "normals.snx": normals_sinex(),
             FIXTURES / "psd.snx": psd_sinex(), FIXTURES / "velocities.csv": velocity_table(),
             FIXTURES / "discontinuities.snx": discontinuities()}
    for path, text in files.items():
        path.write_text(text)


if __name__ == "__main__":
    main()
