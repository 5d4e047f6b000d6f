"""Finds where a reply no longer means what a saved one did.

A reply may gain members, columns, warnings and metrics, and may reword any sentence.

Numbers cannot be held exactly, since processors round differently and iteration ends within 1e-6
sigma of the optimum. A double holds an Earth-centred coordinate to 1e-9 m, which is again 1e-6 of
a millimetre's noise. The tolerances stand 100 to 1,000 times above those errors, and at least 10
times below anything that a user acts on.
"""
import csv
import io
import json
import math
import re

RELATIVE = 1e-4  # for sigmas, costs and other statistics
ZERO = 1e-9  # what such a figure may become if it was 0
SIGMAS = 1e-3  # for a parameter that comes with its sigma
ABSOLUTE = {
    # Coordinates and residuals: a micrometre.
    r"position|pivot|residual|enu|east|north|up|d?[xyz]|residual_\w+": 1e-6,
    # An origin can be an Earth's radius from a small network, which magnifies its rounding.
    r"translation|matrix|t[xyz]_m|towgs84|proj|correlation|axis": 1e-4,
    r"scale|quaternion|vector|rotation": 1e-7,
    r"angle_deg": 1e-5,
}
# Only the type of these is held: they are sentences, the way to the optimum, or facts of the host.
FREE = {"message", "detail", "title", "iterations", "history", "reason", "version",
        "vector_instructions"}


def is_number(value):
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def tolerance(saved, path, parent):
    names = [step for step in path if isinstance(step, str)]
    name = names[-1] if names else ""
    if "rotation" in names[-2:] or "quaternion" in names[-2:]:
        name = "rotation" if name in ("matrix", "w", "x", "y", "z") else name
    name = "proj" if "proj" in names else name
    if name == "p_value":
        # Far in the tail, a p-value's relative error is the statistic's absolute error.
        return RELATIVE * saved * 10 * (1 - math.log(saved)) if saved > 0 else 1e-300
    if isinstance(parent, dict):
        sigma = parent.get("sigma_" + name, parent.get("sigma"))
        sigma = sigma.get(name) if isinstance(sigma, dict) else sigma
        if is_number(sigma) and name != "sigma" and not name.startswith("sigma_"):
            return SIGMAS * sigma + ZERO
    for pattern, limit in ABSOLUTE.items():
        if re.fullmatch(pattern, name) and "sigma" not in names:
            return limit
    return RELATIVE * abs(saved) + ZERO


def covariance_changes(saved, now, path):
    if [len(row) for row in saved] != [len(row) for row in now]:
        yield path, "has another shape"
        return
    for i, row in enumerate(saved):
        for j, entry in enumerate(row):
            limit = RELATIVE * math.sqrt(abs(saved[i][i] * saved[j][j])) + ZERO ** 2
            if not (is_number(now[i][j]) and abs(now[i][j] - entry) <= limit):
                yield (*path, i, j), f"was {entry}, is {now[i][j]}"


def warning_codes(warnings):
    if isinstance(warnings, list):
        return {warning["code"] for warning in warnings}
    return set(re.findall(r"\w+", warnings or ""))


def proj_terms(text):
    return {name: cell_value(value) for name, value in re.findall(r"\+(\w+)=?(\S*)", text)}


def changes(saved, now, path=(), parent=None):
    """Yields the path and a description of each change."""
    name = path[-1] if path else None
    if name == "meta":
        if saved != now:
            yield path, f"was {saved}, is {now}"
    elif name == "warnings":
        for code in sorted(warning_codes(saved) - warning_codes(now)):
            yield (*path, code), "is gone"
    elif type(saved) is not type(now) and not (is_number(saved) and is_number(now)):
        yield path, f"was {saved!r:.80}, is {now!r:.80}"
    elif name in FREE:
        if name == "history" and saved and not (now and saved[0].keys() <= now[0].keys()):
            yield path, "has lost members"
    elif name == "proj":
        yield from changes(proj_terms(saved), proj_terms(now), (*path, "terms"))
    elif isinstance(saved, dict):
        for member, value in saved.items():
            if member in now:
                yield from changes(value, now[member], (*path, member), saved)
            else:
                yield (*path, member), "is gone"
    elif isinstance(saved, list):
        if len(saved) != len(now):
            yield path, f"had {len(saved)} entries, has {len(now)}"
        elif str(name).endswith("covariance") and saved and isinstance(saved[0], list):
            yield from covariance_changes(saved, now, path)
        else:
            for index, value in enumerate(saved):
                yield from changes(value, now[index], (*path, index))
    elif is_number(saved):
        if not abs(now - saved) <= tolerance(saved, path, parent):
            yield path, f"was {saved}, is {now}"
    elif saved != now:
        yield path, f"was {saved!r:.80}, is {now!r:.80}"


def cell_value(cell):
    try:
        return json.loads(cell) if cell.startswith("{") else float(cell)
    except ValueError:
        return cell or None


def csv_rows(text):
    return [{name: cell if name == "id" else cell_value(cell) for name, cell in row.items()}
            for row in csv.DictReader(io.StringIO(text))]


def metric_series(text):
    """Each metric's type, and each series' name with the names of its labels."""
    found = dict(re.findall(r"^# TYPE (\w+) (\w+)", text, re.M))
    for name, labels in re.findall(r"^(\w+)(\{.*\})? ", text, re.M):
        found[name + str(sorted(re.findall(r'(\w+)="', labels)))] = "series"
    return found


def without_numbers(value):
    if isinstance(value, dict):
        return {name: without_numbers(member) for name, member in value.items()}
    return 0 if is_number(value) else value


def content(text, form):
    """What a body says, as a value that `changes` can compare."""
    readers = {"json": json.loads, "csv": csv_rows, "metrics": metric_series,
               "shape": lambda text: without_numbers(json.loads(text)),
               "text": lambda text: bool(text.strip())}
    return readers[form](text)
