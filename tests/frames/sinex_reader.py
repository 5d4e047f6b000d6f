"""A strict reader of SINEX 2.02, by the columns of its description. It shares nothing with ours."""
import dataclasses
import re

import numpy

DATE = r"\d\d:\d{3}:\d{5}"
HEADER = re.compile(
    rf"%=SNX 2\.02 \w{{3}} {DATE} \w{{3}} {DATE} {DATE} ([CDLMPR]) (\d{{5}}) ([012]) S")
SITE = re.compile(
    r" (.{4}) (..) (.{9}) ([CDLMPR]) .{22} (...) (..) (....) (...) (..) (....) (.{7})")
EPOCHS = re.compile(rf" (.{{4}}) (..) (.{{4}}) [CDLMPR] ({DATE}) ({DATE}) {DATE}")
ESTIMATE = re.compile(
    rf" (.{{5}}) (.{{6}}) (.{{4}}) (..) (.{{4}}) ({DATE}) (.{{4}}) [012] (.{{21}}) (.{{11}})")


@dataclasses.dataclass
class Sinex:
    technique: str
    constraint: int
    blocks: dict[str, list[str]]
    sites: dict[str, tuple[str, ...]]  # DOMES number, technique, longitude, latitude and height
    keys: list[tuple[str, int, str]]  # code, solution and type
    dates: list[str]
    values: numpy.ndarray
    covariance: numpy.ndarray


def fields(pattern: re.Pattern, line: str) -> tuple[str, ...]:
    match = pattern.fullmatch(line)
    assert match, line
    return tuple(field.strip() for field in match.groups())


def split_blocks(lines: list[str]) -> dict[str, list[str]]:
    blocks, title = {}, None
    for line in lines:
        assert len(line) <= 80 and line.isascii() and line[0] in "+-* ", line
        if line[0] == "+":
            assert title is None and line[1:] not in blocks, line
            title = line[1:]
            blocks[title] = []
        elif line[0] == "-":
            assert title == line[1:], line
            title = None
        elif line[0] == " ":
            blocks[title].append(line)
    assert title is None
    return blocks


def read(text: str) -> Sinex:
    first, *lines, last = text.splitlines()
    technique, count, constraint = fields(HEADER, first)
    assert last == "%ENDSNX"
    blocks = split_blocks(lines)
    sites = [fields(SITE, line) for line in blocks["SITE/ID"]]
    spans = [fields(EPOCHS, line)[:3] for line in blocks["SOLUTION/EPOCHS"]]
    rows = [fields(ESTIMATE, line) for line in blocks["SOLUTION/ESTIMATE"]]
    assert [int(row[0]) for row in rows] == list(range(1, int(count) + 1))
    assert spans == [row[2:5] for row in rows if row[1] == "STAX"]
    assert sorted(site[:2] for site in sites) == sorted({span[:2] for span in spans})
    assert all(row[6] == {"STA": "m", "VEL": "m/y"}[row[1][:3]] for row in rows)
    covariance = numpy.zeros((len(rows), len(rows)))
    for line in blocks.get("SOLUTION/MATRIX_ESTIMATE L COVA", []):
        row, column = int(line[1:6]) - 1, int(line[7:12]) - 1
        for offset, at in enumerate(range(13, len(line), 22)):
            assert column + offset <= row
            covariance[row, column + offset] = covariance[column + offset, row] = line[at:at + 21]
    sigmas = [float(row[8]) for row in rows]
    numpy.testing.assert_allclose(sigmas, covariance.diagonal() ** 0.5, 1e-5)
    return Sinex(technique, int(constraint), blocks, {site[0]: site[2:] for site in sites},
                 [(row[2], int(row[4]), row[1]) for row in rows], [row[5] for row in rows],
                 numpy.array([float(row[7]) for row in rows]), covariance)
