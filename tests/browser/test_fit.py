"""What the page says of a fit."""
import json
import shlex

import pytest

from tests.browser.networks import number, pairs, parameters, table, two_lists
from tests.http.support.daemons import ISTANBUL, ISTANBUL_COST, PROGRAM, eventually, run


def test_one_click_shows_the_published_fit_of_istanbul(page):
    page.open()
    page.find("#welcome a[href$=istanbul]").click()
    assert page.text("#verdict h2") == "The fit is worse than the stated uncertainties allow"
    assert "poor fit" in page.text("#warnings")
    shown = parameters(page)
    assert [shown[f"Shift {axis}"] for axis in "XYZ"] == [
        (-274.6708, "m"), (100.2332, "m"), (140.7879, "m")]
    assert shown["Scale"] == (pytest.approx(8.522, abs=1e-3), "ppm")
    reply = json.loads(run(PROGRAM, "estimate", ISTANBUL, "--json"))["helmert"]
    assert [number(row[2]) for row in page.rows("#parameters")] == pytest.approx(
        list(reply["sigma"].values()), abs=1e-4)

    page.driver.set_permissions("clipboard-read", "granted")
    page.press("Copy PROJ string")
    eventually(lambda: page.texts("#proj + button") == ["Copied"])
    assert page.script("return navigator.clipboard.readText()") == reply["proj"]


def test_methods_are_overlaid_on_request(page):
    page.example("istanbul")
    assert page.chart("#convergence", "chart.data.datasets.length") == 1
    page.press("Compare all methods")
    methods = page.texts("select[name=method] option")
    eventually(lambda: len(page.rows("#convergence")) == len(methods))
    lines = dict(page.chart("#convergence", "chart.data.datasets.map(d => [d.label, d.data])"))
    assert sorted(lines) == sorted(methods)
    assert lines["Gauss–Newton"][-1]["y"] == pytest.approx(ISTANBUL_COST)
    assert lines["Closed form"][-1]["y"] == pytest.approx(924.2858)
    page.press("Step")
    assert page.chart("#convergence", "chart.scales.y.type") == "logarithmic"


def test_a_blunder_is_named_and_goes_when_it_is_unticked_or_rejected(page):
    page.fit_table(pairs(blunder=0.5))
    assert "1 outlier: C. The fit still uses 1" in page.text("#verdict")
    page.click("[aria-label='Use C']")
    assert "1 outlier: C. The fit leaves it out." in page.text("#verdict")
    assert parameters(page)["Shift X"] == (pytest.approx(10, abs=0.003), "m")
    assert number(page.rows("#residuals")[2][1]) == pytest.approx(500, abs=4)
    assert "exclude=C" in page.text("#curl")

    page.click("[aria-label='Use C']")
    assert page.rows("#residuals")[2][-1] == "◆ Outlier, used"
    page.select("robust", "tukey")
    assert page.rows("#residuals")[2][-1] == "◆ Outlier, left out"
    page.select("model", "translation")
    assert page.rows("#parameters")[3][:2] == ["Rotation", "held fixed"]


def test_a_refit_that_fails_leaves_the_last_fit_and_its_ticks(page):
    page.fit_table(pairs("ABC"))
    before = parameters(page)
    page.click("[aria-label='Use A']")
    assert page.text("#residuals .problem").startswith("The last fit stands.")
    assert page.find("[aria-label='Use A']").is_selected()
    assert parameters(page) == before


def test_residuals_sort_as_numbers_and_ids_as_people_would(page):
    page.fit_table(pairs(["P10", "P9", "P1", "P2", "Q", "P30", "P4", "A"], blunder=0.5))
    page.press("Station")
    assert page.texts("#residuals bdi") == ["A", "P1", "P2", "P4", "P9", "P10", "P30", "Q"]
    for descending in [True, False]:
        page.press("x (mm)")
        values = [number(row[1]) for row in page.rows("#residuals")]
        assert values == sorted(values, reverse=descending)


@pytest.mark.parametrize("text, verdict", [
    (pairs(), "The fit agrees with the stated uncertainties"),
    ("A 0 0 5 5\nB 9 0 14 5\n", "This fit cannot be checked"),
    ("A 0 0 0 0\nB 9 0 0 9\nC 0 4 4 0\nD 7 5 5 7\n", "The points look mirrored: check the axes"),
], ids=["good", "determined", "mirrored"])
def test_the_verdict(page, text, verdict):
    page.fit_table(text)
    assert page.text("#verdict h2") == verdict


def test_a_large_plane_transform_is_in_degrees_and_a_factor(page):
    corners = [(0, 0), (9, 0), (0, 4), (7, 5)]
    page.fit_table(table("x1,y1,x2,y2", ((x, y, 0.005 - 2 * y, 2 * x) for x, y in corners)))
    assert parameters(page) == {"Shift X": (5, "mm"), "Shift Y": (0, "mm"),
                                "Rotation Z": (90, "degrees"), "Scale": (2, "times")}


def test_downloads_are_what_the_curl_command_gets(page, tmp_path, downloads):
    page.open()
    source, target = two_lists(tmp_path, ["Bob's; $(old), 1.csv", "new.csv"])
    page.choose("source", source)
    page.choose("target", target)
    page.click("[aria-label='Use B']")
    page.press("Whole result as JSON")
    page.press("Residuals as CSV")
    command = page.text("#curl")
    for name, more in [("estimate.json", []), ("residuals.csv", ["-H", "Accept: text/csv"])]:
        saved = eventually((downloads / name).read_text)
        assert run("sh", "-c", f"{command} {shlex.join(more)}", cwd=tmp_path) == saved
    assert json.loads((downloads / "estimate.json").read_text())["statistics"]["pairs_used"] == 6
