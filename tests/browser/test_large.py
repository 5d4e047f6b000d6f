"""However many pairs there are, the document and the plots stay small."""
import numpy
from selenium.webdriver import Keys

from tests.browser.networks import SHIFT, pairs, parameters


def test_a_hundred_thousand_pasted_pairs(page):
    count = 100_000
    grid = ((k % 400, k // 400, k % 7) for k in range(count))
    page.open()
    page.press("One table")
    page.script("return navigator.clipboard.writeText(arguments[0])",
                pairs((f"P{k}" for k in range(count)), 0.5, grid))
    page.find("#pairs-text").send_keys(Keys.CONTROL, "v")
    assert page.text(".chip span") == "pairs.txt"
    assert page.text("#residuals .pager span") == "1 to 20 of 100,000"
    assert page.rows("#residuals")[0][0] == "P2"
    assert page.script("return document.querySelectorAll('#result *').length") < 600
    marked = page.chart("#map", "chart.data.datasets.flatMap(d => d.data.map(mark => mark.index))")
    assert 2 in marked and len(marked) <= 100
    page.press("Station")
    page.press("Station")
    assert page.rows("#residuals")[0][0] == "P99999"
    page.find("#search").send_keys("p54321")
    assert page.texts("#residuals bdi") == ["P54321"]


def test_beyond_the_limit_there_are_still_parameters(page, tmp_path):
    source = numpy.random.default_rng(1).uniform(0, 100, (250_001, 3))
    numpy.save(tmp_path / "pairs.npy", numpy.hstack([source, source + SHIFT]))
    page.open()
    page.press("One table")
    page.choose("pairs", tmp_path / "pairs.npy")
    assert parameters(page)["Shift X"] == (10, "m")
    assert "up to 250,000 pairs" in page.text("#map")
