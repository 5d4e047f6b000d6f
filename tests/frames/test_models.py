"""Each form of a frame, its models and a day, against the network that they were written from."""
import dataclasses
import datetime
import json
import math

import numpy
import pytest

from tests.frames import network
from tests.frames.commands import (as_read, assert_near, output, positions, refusal, reply,
                                   warnings)
from tests.frames.network import DAY, EXAMPLE, FIXTURES, STATIONS, axes, truth

SOLUTION, FRAME, PSD = EXAMPLE / "day.snx", EXAMPLE / "frame.snx", EXAMPLE / "psd.dat"
OBSERVED = [each.position for each in STATIONS]


@pytest.fixture
def write(tmp_path):
    def to_file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name
    return to_file


def exact_day(date):
    return json.dumps([{"id": code, "position": list(position), "epoch": f"{date.isoformat()}Z"}
                       for code, position in truth(date).items()])


def residuals(result):
    return numpy.array([row["residual"] for row in result["residuals"]])


def by_id(rows):
    return {row["id"]: row for row in rows}


@pytest.mark.parametrize("date", [DAY, network.EPOCH, network.QUAKE + datetime.timedelta(days=3)])
@pytest.mark.parametrize("side", ["source", "target"])
@pytest.mark.parametrize("frame, models", [
    (FRAME, {"psd": PSD}), (FRAME, {"psd": FIXTURES / "psd.snx"}),
    (FIXTURES / "frame.ssc", {"psd": PSD}),
    (FIXTURES / "frame.apr", {"discontinuities": FIXTURES / "discontinuities.snx"})])
def test_a_frame_gives_the_true_position_on_any_date(frame, models, side, date):
    other = {"source": "target", "target": "source"}[side]
    result = reply("estimate", f"--{side}", frame, f"--{other}", exact_day(date), "--model",
                   "translation", "--noise", "given",
                   *(f"--{side}-{name}={path}" for name, path in models.items()))
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)
    assert_near(result["transform"]["translation"], [0, 0, 0], 1e-6)
    described = result["inputs"][side == "target"]
    assert described["frame"] == "DEMO2015" and "1 station" in described["applied"]["post_seismic"]
    assert not warnings(result)


@pytest.mark.parametrize("date", [DAY, network.EPOCH, network.QUAKE + datetime.timedelta(days=3)])
def test_a_frame_at_a_date_has_one_position_for_each_site(date):
    applied = as_read(FRAME, "--points-psd", PSD, "--epoch", f"{date.isoformat()}Z")
    all_but_fr05 = [each for each in json.loads(exact_day(date)) if each["id"] != "FR05"]
    aligned = reply("align", "--source", FRAME, "--source-psd", PSD,
                    "--target", json.dumps(all_but_fr05))
    for result in applied, aligned:
        assert_near(positions(result), list(truth(date).values()), 1e-6)
        assert not {"assumed_solution", "across_discontinuity"} & set(warnings(result))


def test_a_sites_solutions_need_not_stand_together(write):
    by_number = sorted(network.FRAME, key=lambda each: each.number)
    frame = write("frame.snx", network.frame_sinex(network.discontinuities(), frame=by_number))
    result = reply("align", "--source", frame, "--source-psd", PSD, "--target", exact_day(DAY))
    assert len(result["points"]) == 12
    assert_near(positions(result), [truth(DAY)[each["id"]] for each in result["points"]], 1e-6)


@pytest.mark.parametrize("second_start, expected", [(2012, [1]), (2005, [0, 1])])
def test_a_monument_gives_way_to_its_successor_but_not_to_its_neighbour(write, second_start,
                                                                        expected):
    first = network.FRAME[0]
    monuments = [first, dataclasses.replace(first, position=first.position + 3, number=2)]
    spans = [f"FR01  A {number:4} P {start % 100:02}:001:00000 {end % 100:02}:001:00000"
             for number, start, end in [(1, 2001, 2010), (2, second_start, 2020)]]
    text = network.frame_sinex(network.block("SOLUTION/EPOCHS", spans), frame=monuments)
    frame = write("frame.snx", text.replace("FR01  A    2", "FR01  B    2"))
    assert_near(positions(as_read(frame, "--epoch", "2015.0")),
                [monuments[each].position for each in expected], 1e-6)


def test_a_doubtful_solution_at_a_date_is_named(write):
    result = as_read(FIXTURES / "frame.apr", "--epoch", "2024.0")
    assert "FR03 (points solution 2), FR05" in warnings(result)["assumed_solution"]
    ended = [dataclasses.replace(network.FRAME[0], end=network.NEW_ANTENNA), *network.FRAME[1:]]
    result = as_read(FRAME, "--epoch", "2024.0", "--points-discontinuities",
                     write("ended.snx", network.discontinuities(ended)))
    assert "FR01" in warnings(result)["across_discontinuity"]


def test_a_model_brings_its_uncertainty():
    elapsed = network.years(network.QUAKE, DAY)
    expected = numpy.zeros(3)
    for term in network.MODEL:
        ratio = elapsed / term.years
        expected[term.axis] += (
            0.002 * (math.log(1 + ratio) if term.shape == "LOG" else 1 - math.exp(-ratio))) ** 2
    exact, uncertain = (by_id(as_read(FRAME, "--points-psd", models, "--epoch", "24:100:43200")
                              ["points"])["FR03"] for models in (PSD, FIXTURES / "psd.snx"))
    turn = axes(numpy.array(exact["position"]))
    added = numpy.subtract(uncertain["covariance"], exact["covariance"])
    assert_near(turn @ added @ turn.T, numpy.diag(expected), 1e-11)


def test_a_model_is_taken_out_of_observed_positions_but_never_counted_twice():
    expected = numpy.array(OBSERVED)
    expected[2] -= network.post_seismic(DAY) @ axes(expected[2])
    assert_near(positions(as_read(SOLUTION, "--points-psd", PSD)), expected, 1e-7)
    assert "twice" in refusal("estimate", SOLUTION, FRAME, "--source-psd", PSD, "--target-psd", PSD)


@pytest.mark.parametrize("date", [DAY, DAY + datetime.timedelta(days=400),
                                  network.QUAKE + datetime.timedelta(days=3)])
def test_observed_positions_get_only_the_change_of_a_model(date):
    result = as_read(exact_day(DAY), "--points-velocities", FRAME, "--points-psd", PSD,
                     "--epoch", f"{date.isoformat()}Z")
    assert_near(positions(result)[2], truth(date)["FR03"], 1e-6)


def test_a_frame_in_two_files_gets_the_whole_model():
    after = network.FRAME[3]
    start = datetime.datetime(2020, 1, 1)
    linear = after.position + network.years(network.EPOCH, start) * after.velocity
    result = as_read(json.dumps([{"id": "FR03", "position": list(linear), "epoch": 2020.0}]),
                     "--points-velocities", FRAME, "--points-psd", PSD,
                     "--epoch", f"{DAY.isoformat()}Z")
    assert_near(positions(result), [truth(DAY)["FR03"]], 1e-6)


@pytest.mark.parametrize("start", [datetime.datetime(2021, 1, 1), datetime.datetime(2021, 7, 2)])
@pytest.mark.parametrize("observed", [True, False])
def test_a_guess_at_the_kind_of_positions_is_shown_and_can_be_overruled(start, observed):
    after = network.FRAME[3]
    linear = after.position + network.years(network.EPOCH, start) * after.velocity
    position = truth(start)["FR03"] if observed else linear
    point = {"id": "FR03", "position": list(position), "epoch": f"{start.isoformat()}Z"}
    words = [json.dumps([point]), "--points-velocities", FRAME, "--points-psd", PSD,
             "--epoch", f"{DAY.isoformat()}Z"]
    at_stake = 1e3 * numpy.linalg.norm(network.post_seismic(start))
    assert f"FR03 is {at_stake:.1f} mm wrong" in warnings(as_read(*words))["assumed_post_seismic"]

    stated = as_read(*words, f"--points-psd-included={json.dumps(observed)}")
    assert_near(positions(stated), [truth(DAY)["FR03"]], 1e-6)
    assert "assumed_post_seismic" not in warnings(stated)


@pytest.mark.parametrize("epoch, quake", [(2015.0, "12:187"), (2018.5, "19:187")])
def test_no_guess_is_reported_at_the_itrfs_date_or_before_the_earthquake(write, epoch, quake):
    assert "19:187" in PSD.read_text()
    models = write("psd.dat", PSD.read_text().replace("19:187", quake))
    point = {"id": "FR03", "position": list(OBSERVED[2]), "epoch": epoch}
    result = as_read(json.dumps([point]), "--points-velocities", FRAME, "--points-psd", models)
    assert "assumed_post_seismic" not in warnings(result)


def test_observed_positions_may_have_velocities_of_their_own():
    point = json.loads(exact_day(DAY))[2] | {"velocity": list(network.FRAME[3].velocity)}
    later = DAY + datetime.timedelta(days=400)
    result = as_read(json.dumps([point]), "--points-psd", PSD, "--points-psd-included",
                     "--epoch", f"{later.isoformat()}Z")
    assert_near(positions(result), [truth(later)["FR03"]], 1e-6)


@pytest.mark.parametrize("flags", [[], ["--epoch", "2016.0"]])
def test_a_day_with_velocities_meets_the_solution_of_its_own_time(flags):
    words = ["estimate", "--source", exact_day(DAY), "--source-velocities", FRAME,
             "--source-sigma", 0.001, "--target", FRAME, "--target-psd", PSD, "--noise", "given",
             *flags]
    result = reply(*words, "--source-psd", PSD, "--source-psd-included")
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)
    assert not warnings(result)
    assert "FR03. Give the models" in warnings(reply(*words))["epoch_mismatch"]


def test_a_velocity_solution_meets_the_frames_solution_of_its_data(write):
    latest = [dataclasses.replace(each, number=1) for each in network.FRAME if each.end is None]
    spans = [f"{each.code}  A    1 P 24:001:00000 24:300:00000" for each in latest]
    recent = network.frame_sinex(network.block("SOLUTION/EPOCHS", spans), frame=latest)
    result = reply("estimate", write("recent.snx", recent), FRAME, "--noise", "given")
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)
    assert "across_discontinuity" not in warnings(result)


@pytest.mark.parametrize("span, epoch", [("10:001:00000 23:001:00000", "2024.0"),
                                         ("22:001:00000 00:000:00000", "2015.0")])
def test_a_date_outside_the_data_takes_the_solution_of_their_nearer_end(write, span, epoch):
    latest = [dataclasses.replace(each, number=1) for each in network.FRAME if each.end is None]
    spans = network.block("SOLUTION/EPOCHS", [f"{each.code}  A    1 P {span}" for each in latest])
    result = reply("estimate", write("long.snx", network.frame_sinex(spans, frame=latest)), FRAME,
                   "--epoch", epoch, "--noise", "given")
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)


def test_a_day_before_the_earthquake_needs_no_models():
    result = reply("estimate", "--source", exact_day(datetime.datetime(2017, 5, 2, 12)),
                   "--source-velocities", FRAME, "--source-sigma", 0.001, "--target", FRAME,
                   "--target-psd", PSD, "--noise", "given")
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)
    assert not warnings(result)


def test_a_written_file_remembers_what_it_has_of_the_models(write):
    def written(points, *flags):
        return write("written.snx", output("apply", "--helmert", "{}", "--points", points,
                                           "--points-psd", PSD, "--format", "sinex", *flags))

    result = reply("estimate", "--source", exact_day(DAY), "--target",
                   written(FRAME, "--epoch", "2022.0"), "--target-psd", PSD)
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)

    removed = written(SOLUTION)
    expected = OBSERVED[2] - network.post_seismic(DAY) @ axes(OBSERVED[2])
    assert_near(positions(as_read(removed, "--points-psd", PSD))[2], expected, 1e-6)
    assert "twice" in refusal("estimate", removed, FRAME, "--target-psd", PSD)
    result = as_read(removed, "--points-psd", PSD, "--points-velocities", FRAME,
                     "--epoch", f"{DAY.isoformat()}Z")
    assert_near(positions(result), OBSERVED, 1e-6)


def test_another_monuments_model_is_not_applied(write):
    models = write("psd.dat", network.psd_dat(domes="10001M001").replace(" A ", " B "))
    result = as_read(SOLUTION, "--points-psd", models)
    assert_near(positions(result), OBSERVED, 1e-8)
    assert "FR03" in warnings(result)["different_monuments"]


@pytest.mark.parametrize("route", ["align", "validate", "monitor"])
def test_other_routes_take_a_frames_models(route):
    side = "reference" if route == "monitor" else "source"
    result = reply(route, FRAME, SOLUTION, f"--{side}-psd", PSD, "--exclude", "FR07")
    assert "post_seismic" in result["inputs"][0]["applied"] and "poor_fit" not in warnings(result)


def test_doubtful_solutions_are_named(write):
    result = reply("estimate", SOLUTION, FIXTURES / "frame.apr")
    assert "FR03 (target solution 2), FR05" in warnings(result)["assumed_solution"]

    ended = [dataclasses.replace(network.FRAME[0], end=network.NEW_ANTENNA), *network.FRAME[1:]]
    listed = write("ended.snx", network.discontinuities(ended))
    result = reply("estimate", SOLUTION, FRAME, "--target-discontinuities", listed)
    assert "FR01" in warnings(result)["across_discontinuity"]

    renumbered = [dataclasses.replace(each, number=3 - each.number) for each in network.FRAME
                  if each.code == "FR05"]
    listed = write("other.snx", network.discontinuities(renumbered))
    result = reply("estimate", "--source", exact_day(DAY), "--target", FRAME,
                   "--target-discontinuities", listed, "--target-psd", PSD)
    assert "FR05" in warnings(result)["discontinuities_mismatch"]
    assert_near(residuals(result), numpy.zeros((12, 3)), 1e-6)


@pytest.mark.parametrize("metres, domes, paired", [
    (3e5, "70101M001", False), (50, "10001M001", False), (50, "70101M001", True),
    (0, "10001M001", True)])
def test_a_code_of_another_site_is_not_paired(write, metres, domes, paired):
    first = network.FRAME[0]
    other = dataclasses.replace(first, domes=domes,
                                position=first.position + metres * axes(first.position)[0])
    other.position *= numpy.linalg.norm(first.position) / numpy.linalg.norm(other.position)
    frame = write("frame.snx", network.frame_sinex(frame=[other, *network.FRAME[1:]]))
    result = reply("estimate", SOLUTION, frame)
    assert ("FR01" in by_id(result["residuals"])) == paired
    assert ("ambiguous_id" in warnings(result)) != paired


@pytest.mark.parametrize("table", [FIXTURES / "velocities.csv", FIXTURES / "frame.ssc", json.dumps(
    [{"id": each.code, **dict(zip(["vx", "vy", "vz"], each.velocity))} for each in network.FRAME
     if each.number == 1])], ids=["east, north and up", "a frame", "json"])
def test_velocities_come_from_a_table(table):
    result = as_read(SOLUTION, "--points-velocities", table, "--epoch", "2015.0")
    velocity = {each.code: each.velocity for each in network.FRAME}
    assert_near(positions(result), [each.position + network.years(DAY, network.EPOCH) *
                                    velocity.get(each.code, 0) for each in STATIONS], 1e-6)
    assert "NEW1, NEW2" in warnings(result)["epoch_mismatch"]
    assert result["inputs"][0]["applied"]["velocities"].startswith("10 of 12")


@pytest.mark.parametrize("flags", [["--json"], ["--format", "csv", "--table", "velocities"]])
def test_velocities_come_from_series(write, flags):
    dates = [network.EPOCH + datetime.timedelta(days=day) for day in range(0, 1100, 5)]
    series = write("series.csv", "id,date,x,y,z\n" + "".join(
        f"{code},{date:%F},{x:.6f},{y:.6f},{z:.6f}\n" for date in dates
        for code, (x, y, z) in truth(date).items()))
    table = write("velocities", output("series", series, *flags))
    later = datetime.datetime(2019, 1, 1)
    result = as_read(exact_day(network.EPOCH), "--points-velocities", table, "--epoch", "2019.0")
    assert_near(positions(result), list(truth(later).values()), 2e-5)


def bernese(headings, rows):
    return f"An invented frame\n{'-' * 80}\nLOCAL GEODETIC DATUM: DEMO{headings}\n\n" + "".join(
        f"{number:3}  {each.code} {each.domes}  {network.numbers('14.7f', values)}{flags}\n"
        for number, (each, values, flags) in enumerate(rows, 1))


@pytest.mark.parametrize("flags", ["", "    A", "    IGS20 EURA", "         EURA"])
def test_a_bernese_frame_is_its_coordinates_and_velocities(write, flags):
    first = [each for each in network.FRAME if each.number == 1]
    coordinates = write("frame.crd", bernese(
        "  EPOCH: 2015-01-01 00:00:00\n\nNUM  STATION NAME  X (M)  Y (M)  Z (M)  FLAG",
        [(each, each.position, "    A") for each in first]))
    velocities = write("frame.vel", bernese(
        "\n\nNUM  STATION NAME  VX (M/Y)  VY (M/Y)  VZ (M/Y)  FLAG  PLATE",
        [(each, each.velocity, flags) for each in reversed(first)]))
    result = as_read(coordinates, "--points-velocities", velocities,
                     "--epoch", f"{DAY.isoformat()}Z")
    assert_near(positions(result), [each.position + network.years(network.EPOCH, DAY) *
                                    each.velocity for each in first], 1e-6)
    assert "epoch_mismatch" not in warnings(result)
    assert "(VEL)" in refusal("apply", "--helmert", "{}", "--points", coordinates,
                              "--points-velocities", coordinates)


def test_a_part_of_a_domes_number_keeps_its_column(write):
    day = write("day.snx", SOLUTION.read_text().replace(STATIONS[0].domes, "     M   "))
    written = output("apply", "--helmert", "{}", "--points", day, "--format", "sinex")
    assert f" {STATIONS[0].code}  A      M    P " in written


def test_names_that_globk_excludes_are_no_solutions(write):
    first = network.FRAME[0]
    text = network.apr() + "".join(
        f" {first.code}_{suffix}{network.numbers('14.5f', first.position + 1)} 0 0 0 2015.0\n"
        for suffix in ("XPS", "XCL"))
    result = reply("estimate", "--source", write("frame.apr", text), "--target", exact_day(DAY))
    assert_near(by_id(result["residuals"])[first.code]["residual"], numpy.zeros(3), 1e-4)
    assert result["inputs"][0]["applied"]["excluded"] == f"{first.code}_XPS, {first.code}_XCL"


def test_gdcov_is_the_same_day():
    assert_near(positions(as_read(FIXTURES / "day.gdcov")), OBSERVED, 1e-8)
    one, other = (reply("estimate", day, FRAME) for day in (SOLUTION, FIXTURES / "day.gdcov"))
    assert_near(residuals(one), residuals(other), 1e-7)
    assert_near(one["helmert"]["sigma"]["tx_m"], other["helmert"]["sigma"]["tx_m"], 1e-7)


def singular_information():
    sigmas, weight = numpy.zeros(36), network.free_normals()[0]
    return network.sinex(36, network.parameters("SOLUTION/ESTIMATE", STATIONS, DAY, sigmas),
                         network.matrix("SOLUTION/MATRIX_ESTIMATE L INFO", weight))


def without_origin():
    """Its covariance is singular, as the stations' mean is held."""
    centring = numpy.eye(36) - numpy.kron(numpy.ones((12, 12)) / 12, numpy.eye(3))
    return network.solution_sinex(STATIONS, centring @ network.COVARIANCE @ centring)


def loose():
    return network.solution_sinex(
        STATIONS, network.COVARIANCE + numpy.kron(numpy.ones((12, 12)), numpy.eye(3)))


def constrained(constraints):
    """The free day, pulled to its a-priori values with this covariance."""
    weight, vector, apriori = network.free_normals()
    covariance = numpy.linalg.inv(weight + numpy.linalg.inv(constraints))
    values = (apriori + covariance @ vector).reshape(-1, 3)
    return network.solution_sinex(
        [dataclasses.replace(each, position=value) for each, value in zip(STATIONS, values)],
        covariance, constraint=1, extra=(
            network.parameters("SOLUTION/APRIORI", STATIONS, DAY, numpy.zeros(36), apriori, 1) +
            network.matrix("SOLUTION/MATRIX_APRIORI L COVA", constraints)))


def no_net_translation():
    mean = numpy.kron(numpy.ones((12, 12)) / 12, numpy.eye(3))
    return constrained(25.3126 * (numpy.eye(36) - mean) + 7e-10 * mean)


@pytest.mark.parametrize("make, constraints", [
    (network.normals_sinex, "keep"), (singular_information, "keep"), (without_origin, "keep"),
    (loose, "keep"), (lambda: constrained(1e-5 * numpy.eye(36)), "remove"),
    (no_net_translation, "keep"), (no_net_translation, "remove")])
def test_the_aligned_day_does_not_depend_on_its_datum(write, make, constraints):
    flags = FRAME, "--target-psd", PSD, "--exclude", "FR07", "--noise", "given"
    expected = reply("align", SOLUTION, *flags)
    result = reply("align", write("day.snx", make()), *flags, "--source-constraints", constraints)
    assert_near(positions(result), positions(expected), 1e-5)
    assert_near(*([point["rms"] for point in each["points"]] for each in (result, expected)), 1e-5)
    assert not warnings(result)


@pytest.mark.parametrize("sigma, tolerance", [(1e-4, 2e-5), (1e-5, 2e-3)])
def test_removing_tight_constraints_leaves_a_free_network_in_place(write, sigma, tolerance):
    """Neither origin, orientation nor scale holds it, so rounding could carry it far away."""
    observed = numpy.concatenate(OBSERVED)
    motions = numpy.linalg.qr(numpy.vstack([
        numpy.c_[numpy.eye(3), numpy.cross(numpy.eye(3), arm), arm]
        for arm in OBSERVED - numpy.mean(OBSERVED, axis=0)]))[0]
    shape = numpy.eye(36) - motions @ motions.T
    weight = shape / 0.002 ** 2
    apriori = observed + shape @ numpy.random.default_rng(1).normal(0, 0.02, 36)
    covariance = numpy.linalg.inv(weight + numpy.eye(36) / sigma ** 2)
    estimate = apriori + covariance @ weight @ (observed - apriori)
    day = write("day.snx", network.sinex(
        36, network.parameters("SOLUTION/APRIORI", STATIONS, DAY, numpy.full(36, sigma),
                               apriori, 0),
        network.parameters("SOLUTION/ESTIMATE", STATIONS, DAY, covariance.diagonal() ** 0.5,
                           estimate, 0),
        network.matrix("SOLUTION/MATRIX_ESTIMATE L COVA", covariance)))
    result = as_read(day, "--points-constraints", "remove")
    error = positions(result).ravel() - observed
    assert_near(shape @ error, numpy.zeros(36), tolerance)
    assert numpy.abs(error).max() < 0.02  # the datum, whose sigma is 1 m
    assert ("constrained_solution" in warnings(result)) == (sigma < 1e-4)


@pytest.mark.parametrize("factor", [0.4, 2.5])
@pytest.mark.parametrize("form, scaled, origin_sigma, doubted", [
    ("sigmas", False, 0.1, False), ("sigmas", True, 0.1, False), ("sigmas", False, 0.001, True),
    ("matrix", True, 0.1, False), ("matrix", True, 0.001, False)])
def test_constraints_are_removed_at_the_variance_factor(write, factor, form, scaled, origin_sigma,
                                                        doubted):
    """A weak origin shows whether the sigmas have the factor. A firm one may not."""
    observed = numpy.concatenate(OBSERVED)
    weight = numpy.linalg.inv(0.004 ** 2 * numpy.eye(36) +
                              origin_sigma ** 2 * numpy.kron(numpy.ones((12, 12)), numpy.eye(3)))
    sigma = 0.008 if doubted else 0.002
    apriori = observed + numpy.random.default_rng(1).normal(0, 0.02, 36)
    cofactors = numpy.linalg.inv(weight + numpy.eye(36) / sigma ** 2)
    estimate = apriori + cofactors @ weight @ (observed - apriori)
    sigmas = numpy.full(36, sigma * (factor ** 0.5 if scaled else 1))
    day = write("day.snx", network.sinex(
        36, network.block("SOLUTION/STATISTICS", [f"{'VARIANCE FACTOR':30} {factor:22.15f}"]),
        network.parameters("SOLUTION/APRIORI", STATIONS, DAY, sigmas, apriori, 1),
        network.parameters("SOLUTION/ESTIMATE", STATIONS, DAY,
                           (factor * cofactors.diagonal()) ** 0.5, estimate, 1),
        network.matrix("SOLUTION/MATRIX_ESTIMATE L COVA", factor * cofactors),
        network.matrix("SOLUTION/MATRIX_APRIORI L COVA", numpy.diag(sigmas ** 2))
        if form == "matrix" else ""))
    result = as_read(day, "--points-constraints", "remove")
    error = positions(result) - OBSERVED
    assert_near(error - error.mean(axis=0), numpy.zeros((12, 3)), 1e-6)
    assert ("constrained_solution" in warnings(result)) == doubted


@pytest.mark.parametrize("flags", [[], ["--fixed", '{"scale_ppm": 0}']])
def test_a_weak_station_does_not_move_a_loose_network(write, flags):
    covariance = network.COVARIANCE.copy()
    covariance[:3, :3] += 0.05 ** 2 * numpy.eye(3)
    stations = [dataclasses.replace(STATIONS[0], position=STATIONS[0].position + 0.05),
                *STATIONS[1:]]
    common = numpy.kron(numpy.ones((12, 12)), numpy.eye(3))
    tight, free = (reply("align", write("day.snx", network.solution_sinex(stations, matrix)), FRAME,
                         "--target-psd", PSD, "--exclude", "FR07", "--noise", "given", *flags)
                   for matrix in (covariance, covariance + 100 * common))
    # In a plain mean of ten stations, it would move each coordinate by 5 mm.
    assert_near(positions(free), positions(tight), 1e-3)
    assert_near(*([point["rms"] for point in each["points"]] for each in (free, tight)), 5e-4)


def test_only_stable_stations_define_the_transform():
    flags = SOLUTION, FRAME, "--target-psd", PSD
    expected = reply("estimate", *flags, "--exclude", "FR07,FR10")["transform"]["translation"]
    # NEW1 is not in the frame, nor FR11 in the day.
    stable = "FR01,FR02,FR03,FR04,FR05,FR06,FR08,FR09,FR11,NEW1"
    for route in ("estimate", "align"):
        assert_near(reply(route, *flags, "--stable", stable)["transform"]["translation"], expected,
                    1e-9)
    assert "No point has this id" in refusal("align", *flags, "--stable", stable + ",FR99")


def test_a_local_floor_goes_to_the_named_stations():
    flags = "align", SOLUTION, FRAME, "--target-psd", PSD, "--exclude", "FR07", "--noise", "given"
    floor = "--source-sigma-floor-enu", "0.002,0.003,0.004", "--source-sigma-floor-ids"
    result = reply(*flags, *floor, "NEW1")
    added = numpy.subtract(*([point["covariance"] for point in each["points"]]
                             for each in (result, reply(*flags))))
    expected = numpy.zeros((12, 3, 3))
    expected[10] = axes(OBSERVED[10]).T @ numpy.diag([4e-6, 9e-6, 16e-6]) @ axes(OBSERVED[10])
    assert_near(added, expected, 1e-11)
    assert not warnings(result)
    assert "NEW9" in warnings(reply(*flags, *floor, "NEW1,NEW9"))["ignored_members"]


@pytest.mark.parametrize("flag, path", [
    ("--points", FIXTURES / "frame.ssc"), ("--points", FIXTURES / "frame.apr"),
    ("--points", FIXTURES / "day.gdcov"), ("--points", FIXTURES / "normals.snx"),
    ("--points-psd", PSD), ("--points-psd", FIXTURES / "psd.snx"),
    ("--points-discontinuities", FIXTURES / "discontinuities.snx"),
    ("--points-velocities", FIXTURES / "velocities.csv")])
def test_a_cut_file_is_refused_with_its_line(write, flag, path):
    lines = path.read_text().splitlines(keepends=True)
    middle = len(lines) // 2
    cut = write("cut", "".join(lines[:middle]) + lines[middle][:len(lines[middle]) // 4])
    points = [] if flag == "--points" else ["--points", FRAME]
    assert "cut), line " in refusal("apply", "--helmert", "{}", *points, flag, cut)
