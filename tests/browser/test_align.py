"""Putting a file on a grid, and saying what its numbers are."""
import math

import pytest

from tests.browser.browser import DESKTOP
from tests.browser.networks import jitter, number, pairs, parameters, table
from tests.http.support.daemons import eventually

SITE = {"A": (0, 0, 10), "B": (400, 0, 12), "C": (0, 300, 11), "D": (400, 300, 15),
        "E": (150, 100, 9), "F": (250, 220, 13), "NEW": (100, 250, 14)}
FOOT = 0.3048


def on_grid(east, north, height):
    """A quarter turn and a shift."""
    return 500000 - north, 5600000 + east, 200 + height


def survey(folder, unit=1, blunder=0):
    """The site's file, in a unit of so many metres, and control with 1 mm of noise."""
    site, control = folder / "site.csv", folder / "control.csv"
    site.write_text(table("Point,Easting,Northing,Height,Code", (
        (name, *(f"{value / unit:.4f}" for value in at), "peg") for name, at in SITE.items())))
    control.write_text(table("Point,Easting,Northing,Height", (
        (name, *(f"{value + noise + blunder * (name == 'C'):.4f}"
                 for value, noise in zip(on_grid(*at), jitter(k))))
        for k, (name, at) in enumerate(SITE.items()) if name != "NEW")))
    return site, control


def align(page, files, model):
    page.open()
    page.press("Align a file")
    page.select("model", model)
    page.drop("#welcome", *files)
    page.find("#points")


def new_point(page):
    [(name, *position, _)] = page.rows("#points")
    return name, [number(value) for value in position]


def test_a_bad_point_is_unticked_and_the_file_comes_back_transformed(page, tmp_path, downloads):
    truth = pytest.approx(on_grid(*SITE["NEW"]), abs=0.003)
    align(page, survey(tmp_path, blunder=0.5), "levelled")
    assert "1 outlier: C." in page.text("#verdict")
    assert new_point(page)[1] != truth
    page.click("[aria-label='Use C']")
    assert new_point(page) == ("NEW", truth)
    assert "NEW" in page.script(
        "const chart = Chart.getChart(arguments[0]), texts = [];"
        "chart.ctx.fillText = text => texts.push(text); chart.draw(); return texts",
        page.find("#map canvas"))

    page.press("Download site-aligned.csv")
    header, *_, last = eventually((downloads / "site-aligned.csv").read_text).splitlines()
    name, *position, code = last.split(",")
    assert header == "Point,Easting,Northing,Height,Code"
    assert (name, list(map(float, position)), code) == ("NEW", truth, "peg")

    page.script("window.print = () => {}")
    page.press("Print the report")
    assert "Residuals at the control" in page.text("#report pre")
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert page.find("#report canvas").is_displayed() and not page.find("main").is_displayed()

    page.emulate(DESKTOP)
    page.select("model", "site")
    assert parameters(page)["Rotation"] == (pytest.approx(90, abs=0.001), "degrees")
    assert new_point(page) == ("NEW", truth)


def test_an_assumed_unit_is_marked_and_corrected_on_the_spot(page, tmp_path):
    align(page, survey(tmp_path, unit=FOOT), "levelled")
    assert page.texts("#inputs .assumed dt") == ["Unitassumed"] * 2
    page.select_by_label("Source: Unit", "ft")
    page.select_by_label("Target: Unit", "m")
    assert page.all("#inputs .assumed") == []
    assert new_point(page) == ("NEW", pytest.approx(on_grid(*SITE["NEW"]), abs=0.003))
    assert page.text("#options summary") == "More options (2 set)"
    assert "source_unit=ft" in page.text("#curl")

    page.find("[aria-label='Target: CRS']").send_keys("EPSG:0\n")
    assert page.text("#inputs .problem").startswith("The last result stands.")
    page.find("[aria-label='Target: CRS']").send_keys("EPSG:25832\n")
    assert "target_crs=EPSG%3A25832" in eventually(
        lambda: "target_crs" in page.text("#curl") and page.text("#curl"))
    # That zone's scale is 0.9996 here, which a model with no scale leaves in the result.
    assert new_point(page)[1] == pytest.approx(on_grid(*SITE["NEW"]), abs=0.1)


def test_lengths_are_in_the_targets_unit_and_axes_can_be_exchanged(page):
    page.fit_table(pairs(blunder=0.5))
    page.select_by_label("Source: Unit", "ft")
    page.select_by_label("Target: Unit", "ft")
    page.click("[aria-label='Use C']")
    assert parameters(page)["Shift X"] == (pytest.approx(10, abs=0.003), "ft")
    assert page.texts("#residuals thead th")[1] == "x (ft)"
    assert number(page.rows("#residuals")[2][1]) == pytest.approx(0.5, abs=0.004)
    assert page.chart("#map", "chart.options.scales.x.title.text") == "x (ft)"
    assert page.texts("#verdict dd")[1].endswith(" ft")
    page.select_by_label("Source: Axis order", "north_east")
    page.select_by_label("Target: Axis order", "north_east")
    assert parameters(page)["Shift X"] == (pytest.approx(20, abs=0.003), "ft")


def test_blocks_have_a_colour_and_a_shape_each(page):
    places = [(100 * math.cos(k), 100 * math.sin(2.3 * k), k % 5) for k in range(20)]
    page.fit_table(table("id,x1,y1,z1,x2,y2,z2,target_sigma", (
        (f"S{k}", *at, *(a + b + 0.05 * (k >= 12) for a, b in zip(at, jitter(k))), 0.001)
        for k, at in enumerate(places))))
    page.select("robust", "tukey")
    assert page.text("#verdict h2") == "The stations move as several blocks"
    moved = page.texts("#blocks li div")[1].split("moved ")[1].split()
    assert (number(moved[0]), moved[1]) == (pytest.approx(50 * math.sqrt(3), abs=2), "mm")
    assert [row[-1] for row in page.rows("#residuals")] == (
        ["■ Block 1, used"] * 12 + ["▲ Block 2, left out"] * 8)
    first, second = page.chart("#map", "[0, 1].map(k => chart.getDatasetMeta(k).data.map("
                                       "({options}) => [options.pointStyle, options.borderColor]))")
    assert (len(first), len(second)) == (12, 8)
    assert all(a != b for a, b in zip(first[0], second[0]))
