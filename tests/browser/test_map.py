"""What is drawn on the map, read from the calls to its canvas."""
import json
import math

import pytest
from selenium.webdriver import Keys

from tests.browser.browser import DESKTOP, PHONE
from tests.browser.networks import number, table

RECORD = """
const chart = Chart.getChart(document.querySelector('#map canvas'));
const pen = chart.ctx, drawn = {ellipses: [], arrows: [], texts: []}, Path = Path2D;
pen.ellipse = (x, y, major, minor, angle) => drawn.ellipses.push({x, y, major, minor, angle});
pen.fillText = text => drawn.texts.push(text);
window.Path2D = function (outline) {
    const tip = /^M(\\S+) 0l/.exec(outline), {a, b, e, f} = pen.getTransform();
    if (tip) drawn.arrows.push({x: e, y: f, right: a * tip[1], up: -b * tip[1]});
    return new Path(outline);
};
chart.draw();
window.Path2D = Path;
return drawn;
"""
PLACES = "chart.data.datasets.flatMap(d => d.data).sort((a, b) => a.index - b.index)"


def millimetres(label):
    value, unit = label.split()[-2:]
    return number(value) * {"mm": 1, "m": 1000}[unit]


def stations(places, heights):
    """Each is least certain towards its own east."""
    return table("id,lat,lon,h,sigma_east,sigma_north,sigma_up",
                 ((f"S{k}", *place, heights[k], 0.003, 0.001, 0.001)
                  for k, place in enumerate(places)))


def fit_lists(page, source, target):
    page.open()
    page.paste("source", source)
    page.paste("target", target)
    page.press("Fit")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_arrows_and_ellipses_measure_true_against_their_scales(page, size):
    # Sigmas of 2 and 1 mm, the larger at 30 degrees. The residuals sum to zero.
    covariance = [3.25e-6, 0.75e-6 * math.sqrt(3), 1.75e-6]
    residuals = {(0, 0): (3, -2), (400, 0): (-3, 2), (0, 300): (1, 1), (400, 300): (-1, -1)}
    page.emulate(size)
    page.fit_table(json.dumps({"model": "translation", "noise": "given", "pairs": [
        {"source": [x, y], "target": [x + dx / 1e3, y + dy / 1e3], "target_covariance": covariance}
        for (x, y), (dx, dy) in residuals.items()]}))
    page.find("#ellipses").send_keys(Keys.RIGHT)
    drawn = page.script(RECORD)
    (*arrows, key_arrow), (*ellipses, key_circle) = drawn["arrows"], drawn["ellipses"]
    *_, arrow_label, circle_label = drawn["texts"]

    arrows.sort(key=lambda arrow: (-round(arrow["y"]), arrow["x"]))
    scale = millimetres(arrow_label) / key_arrow["right"]
    assert [arrow[axis] * scale for arrow in arrows for axis in ("right", "up")] == pytest.approx(
        [value for residual in residuals.values() for value in residual], abs=1e-4)
    width, height = arrows[3]["x"] - arrows[0]["x"], arrows[0]["y"] - arrows[3]["y"]
    assert width / height == pytest.approx(4 / 3, rel=0.01)

    scale = millimetres(circle_label) / key_circle["major"]
    assert [(e["major"] * scale, e["minor"] * scale, -math.degrees(e["angle"]))
            for e in ellipses] == [pytest.approx((2 * 2.44775, 2.44775, 30), rel=1e-5)] * 4


def test_a_global_network_is_in_longitude_and_latitude_with_its_outlier_marked(page):
    places = [(50, 10), (-30, 150), (35, -120), (-20, -60), (70, 90), (0, 40), (-70, 0), (5, 100)]
    heights = [0, 0.5, 0.002, 0, 0.001, 0.002, 0, 0.001]
    fit_lists(page, stations(places, [0] * 8), stations(places, heights))
    assert [(mark["y"], mark["x"]) for mark in page.chart("#map", PLACES)] == [
        pytest.approx(place, abs=1e-6) for place in places]
    outliers = page.chart("#map", "chart.data.datasets.find(d => d.pointStyle == 'rectRot').data")
    assert [mark["index"] for mark in outliers] == [1]
    texts = page.script(RECORD)["texts"]
    assert {"Longitude", "Latitude", "60°W"} <= set(texts)
    assert any(text.startswith("S1: ") for text in texts)


def test_a_regional_map_turns_each_residual_from_its_own_north(page):
    # Near the pole, these meridians are 20 degrees either side of the map's.
    places = [(89.9, -20), (89.9, 20), (89.8, 0)]
    fit_lists(page, stations(places, [0, 0, 0]), stations(places, [0, 0.01, 0.02]))
    page.select("model", "translation")
    marks = page.chart("#map", PLACES)
    assert [math.degrees(mark["ellipse"]["angle"]) for mark in marks] == pytest.approx(
        [-20, 20, 0], abs=0.01)
    from_pole = 0.1 * 111694  # metres in a degree there
    assert marks[1]["x"] == pytest.approx(from_pole * math.sin(math.radians(20)), rel=1e-4)
    assert {"East (km)", "North (km)"} <= set(page.script(RECORD)["texts"])


@pytest.mark.parametrize("count, noise", [(2, "scaled"), (3, "given")])
def test_no_ellipse_is_drawn_from_an_assumed_uncertainty(page, count, noise):
    pairs = [{"source": [k, k * k], "target": [k, k * k + 0.01 * (k == 1)]} for k in range(count)]
    page.fit_table(json.dumps({"noise": noise, "pairs": pairs}))
    assert page.script(RECORD)["ellipses"] == []
    assert "assume 1 m" in page.text("#verdict")
