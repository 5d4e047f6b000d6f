"""format=sinex, through an independent reader and against an adjustment in NumPy."""
import json

import numpy
import pytest

from tests.frames import network, sinex_reader
from tests.frames.commands import as_read, assert_near, attempt, output, positions, refusal, reply
from tests.frames.network import DAY, EXAMPLE, FIXTURES, STATIONS
from tests.http.support.daemons import ROOT, run

ALIGN = "align", EXAMPLE / "day.snx", EXAMPLE / "frame.snx", "--target-psd", EXAMPLE / "psd.dat"


def written(*words):
    return sinex_reader.read(output(*words, "--format", "sinex"))


def adjustment(control):
    """The aligned day and its covariance, to first order in a transform near the identity."""
    observed = numpy.array([each.position for each in STATIONS])
    design = numpy.vstack([numpy.c_[numpy.eye(3), numpy.cross(numpy.eye(3), arm).T, arm]
                           for arm in (observed - observed.mean(axis=0)) / 1e6])
    pick = numpy.kron(numpy.eye(12)[control], numpy.eye(3))
    given = numpy.ravel([network.truth(DAY)[STATIONS[index].code] for index in control])
    frame = (5e-4 ** 2 + (5e-5 * network.years(network.EPOCH, DAY)) ** 2) * numpy.eye(len(given))
    weight = numpy.linalg.inv(pick @ network.COVARIANCE @ pick.T + frame)
    rows = pick @ design
    gain = design @ numpy.linalg.solve(rows.T @ weight @ rows, rows.T @ weight)
    own = numpy.eye(36) - gain @ pick
    return (observed.ravel() + gain @ (given - pick @ observed.ravel()),
            own @ network.COVARIANCE @ own.T + gain @ frame @ gain.T)


def test_the_positions_and_the_whole_covariance_are_those_of_the_adjustment():
    values, covariance = adjustment([0, 1, 2, 3, 4, 5, 7, 8, 9])
    file = written(*ALIGN, "--exclude", "FR07", "--noise", "given")
    assert file.keys == [(each.code, 1, kind) for each in STATIONS for kind in network.TYPES[:3]]
    assert set(file.dates) == {"24:100:43200"}
    assert_near(file.values, values, 1e-6)
    assert_near(file.covariance, covariance, 1e-11)


def test_a_nights_run_is_quiet_and_reads_back(tmp_path):
    words = *ALIGN, "--stable", f"@{EXAMPLE}/core.txt", "--robust", "tukey"
    done = attempt(*words, "--format", "sinex")
    assert (done.returncode, done.stderr) == (0, "")
    (tmp_path / "aligned.snx").write_text(done.stdout)
    direct, again = reply(*words), as_read(tmp_path / "aligned.snx")
    assert_near(positions(again), positions(direct), 1e-7)
    assert again["inputs"][0]["frame"] == "DEMO2015"
    first = sinex_reader.read(done.stdout)
    second = written("apply", "--helmert", "{}", "--points", tmp_path / "aligned.snx")
    assert_near(second.covariance, first.covariance, 1e-18)
    slipped = network.axes(first.values[18:21]) @ (first.values[18:21] - network.truth(DAY)["FR07"])
    assert_near(slipped, [network.SLIP, 0, 0], 0.004)


def test_the_comment_is_the_transform():
    file = written(*ALIGN)
    words = [word for word in " ".join(file.blocks["FILE/COMMENT"]).split() if word[0] == "+"]
    moved = run("cct", "-d", "8", *words, input="{} {} {} 0\n".format(*STATIONS[0].position))
    assert_near(file.values[:3], [float(word) for word in moved.split()[:3]], 1e-6)


def test_what_the_source_says_of_its_sites_is_passed_on():
    file = written(*ALIGN)
    assert file.sites["NEW1"] == ("LOCAL0001", "P", "172", "0", "0.0", "-41", "0", "0.0", "120.0")
    assert file.sites["FR01"][0] == "70101M001" and (file.technique, file.constraint) == ("P", 2)
    source = (EXAMPLE / "day.snx").read_text().splitlines()
    for title in ("SITE/ANTENNA", "SOLUTION/EPOCHS"):
        lines = source[source.index(f"+{title}") + 1:source.index(f"-{title}")]
        assert [line[:41] for line in file.blocks[title]] == [line[:41] for line in lines]


@pytest.mark.parametrize("constraints, code", [("keep", 1), ("remove", 2)])
def test_constraints_are_declared_until_they_are_removed(constraints, code):
    file = written("apply", "--helmert", "{}", "--points-constraints", constraints, "--points",
                   ROOT / "tests/fixtures/cases/gnss/constrained.snx")
    assert file.constraint == code
    assert ("removed" in "".join(file.blocks["FILE/COMMENT"])) == (constraints == "remove")


def test_a_frame_keeps_its_solutions_and_its_velocities_take_the_rates():
    parameters = {"tx_mm": 3, "dtx_mm": 1, "dscale_ppb": 0.5, "reference_epoch": 2010.0}
    # No correlations arise, so the limit on them does not matter.
    file = written("apply", "--helmert", json.dumps(parameters), "--points", FIXTURES / "frame.ssc",
                   "--max-joint-points", 5)
    assert file.keys == [(each.code, each.number, kind) for each in network.FRAME
                         for kind in network.TYPES]
    for each, state in zip(network.FRAME, file.values.reshape(-1, 6)):
        rate = numpy.array([0.001, 0, 0]) + 0.5e-9 * each.position
        assert_near(state[:3], each.position + [0.003, 0, 0] + 5 * rate, 1e-7)
        assert_near(state[3:], each.velocity + rate, 1e-9)
    assert_near(file.covariance, numpy.diag(numpy.tile([25e-8] * 3 + [25e-10] * 3, 14)), 1e-14)
    assert file.blocks["SOLUTION/DISCONTINUITY"] == network.discontinuities().splitlines()[1:-1]


def test_models_that_are_not_in_the_file_are_reported():
    words = "apply", "--helmert", "{}", "--points", FIXTURES / "frame.apr", "--format", "sinex"
    assert "psd_not_written" in attempt(*words).stderr
    assert attempt(*words, "--epoch", "2024.0").stderr == ""


def test_a_plain_list_needs_codes_and_a_date():
    def points(name):
        return json.dumps([{"id": name(each), "position": list(each.position)}
                           for each in STATIONS])
    words = ("align", "--source", points(lambda each: each.code + "00NZL"), "--target",
             EXAMPLE / "day.snx")
    assert "'epoch'" in refusal(*words, "--format", "sinex")
    file = written(*words, "--epoch", "2024-04-09")
    assert list(file.sites) == [each.code for each in STATIONS] and file.dates[0] == "24:100:00000"
    words = "apply", "--helmert", "{}", "--epoch", "2024.0", "--format", "sinex", "--points"
    assert "four ASCII" in refusal(*words, points(lambda each: each.code + " pillar"))
    assert "reference frame" in refusal(*words, "[[1, 2, 3]]")


def test_a_bernese_name_is_written_as_its_code(tmp_path):
    (tmp_path / "day.crd").write_text(
        "An invented day\nLOCAL GEODETIC DATUM: DEMO  EPOCH: 2024-04-09 12:00:00\n\n"
        "NUM  STATION NAME  X (M)  Y (M)  Z (M)  FLAG\n\n" + "".join(
            f"{number:3}  {each.code} {each.code if 'NEW' in each.code else each.domes}"
            f"{network.numbers('15.5f', each.position)}    A\n"
            for number, each in enumerate(STATIONS, 1)))
    file = written("align", tmp_path / "day.crd", *ALIGN[2:])
    assert list(file.sites) == [each.code for each in STATIONS]
