"""A network of station series, uploaded or watched."""
import datetime
import random
from urllib.parse import quote

import pytest
from selenium.webdriver import ActionChains, Keys

from tests.browser.networks import number, table
from tests.http.support.daemons import eventually, serving

FIRST_DAY = datetime.date(2000, 1, 1)
PLOTTED = "#station[aria-busy=false]"
# The centre of each dot of the east plot, as a day from the first and millimetres.
DOTS = """
const chart = Chart.getChart(document.querySelector('#timeline canvas'));
const {ctx: pen, scales: {x, y}} = chart, dots = [];
pen.fillRect = (left, top, width, height) => width == height && dots.push([
    (x.getValueForPixel(left + width / 2) - Date.UTC(2000, 0, 1)) / 86400e3,
    y.getValueForPixel(top + height / 2)]);
chart.draw();
delete pen.fillRect;
return dots;
"""
ARROWS = """
const chart = Chart.getChart(document.querySelector('#map canvas'));
const pen = chart.ctx, drawn = {arrows: [], texts: []}, Path = Path2D;
pen.fillText = text => drawn.texts.push(text);
window.Path2D = function (outline) {
    const tip = /^M(\\S+) 0l/.exec(outline), {a, b} = pen.getTransform();
    if (tip) drawn.arrows.push([a * tip[1], -b * tip[1]]);
    return new Path(outline);
};
chart.draw();
window.Path2D = Path;
return drawn;
"""


def date(day):
    return (FIRST_DAY + datetime.timedelta(day)).isoformat()


def series(name, days, east=lambda day: 0):
    """Daily displacements with 1 mm of noise. `east` adds to them, in millimetres."""
    noise = random.Random(name).gauss
    return table("id,date,east (mm),north (mm),up (mm)", (
        (f'"{name}"', date(day), *(f"{noise(mean, 1):.2f}" for mean in (east(day), 0, 0)))
        for day in range(days)))


def test_the_volcano_opens_on_what_needs_attention(page):
    page.example("volcano")
    page.find(PLOTTED)
    assert "generated" in page.text(".caption")
    assert page.text("#verdict h2") == "2 of 12 stations in alarm"
    assert page.texts("#alarms .station") == ["◆FLNK", "◆SCAR", "■MILL"]
    assert page.texts("#alarms .entries .note")[0].startswith("Began 2024-12-23")
    assert page.text("#station h2") == "FLNK"

    # Mogi's formula at FLNK, 4,300 m east and 2,300 m south of the source, in mm a year.
    drawn = page.script(ARROWS)
    key = next(text for text in drawn["texts"] if text.endswith(" mm/yr"))
    scale = number(key.split()[0]) / drawn["arrows"][-1][0]
    assert [scale * part for part in drawn["arrows"][0]] == pytest.approx([10.05, -5.37], abs=0.8)

    x, y = page.chart("#map", "(({x, y}) => [x - chart.width / 2, y - chart.height / 2])"
                              "(chart.getDatasetMeta(1).data[0])")
    ActionChains(page.driver, duration=0).move_to_element_with_offset(
        page.find("#map canvas"), x, y).click().perform()
    eventually(lambda: page.texts("#station h2") == ["MILL"])

    page.find("#alarm-0").send_keys(Keys.ENTER)
    eventually(lambda: page.texts("#period") == ["2024-11-08 to 2024-12-31"])
    page.find("#timeline").send_keys(Keys.LEFT)
    assert page.text("#period").startswith("2024-10-2")
    page.find("#timeline").send_keys("0")
    assert page.text("#period") == "2021-01-01 to 2024-12-31"


def test_twenty_years_are_thinned_but_hide_no_step_and_zoom_by_a_drag(page, tmp_path):
    """A step that lasts two days is a quarter of a pixel wide. A lone spike sets no scale."""
    days = 7305
    jumps = {3000: 40, 3001: 40, 5000: 9000, days - 1: -30}
    text = series("<b>A, 1</b>", days, lambda day: jumps.get(day, 0))
    written = [float(line.split(",")[-3]) for line in text.splitlines()[1:]]
    (tmp_path / "long.csv").write_text(text)
    page.open()
    page.press("Station series")
    page.choose("series", tmp_path / "long.csv")
    page.find(PLOTTED)
    assert page.text("#station h2") == "<b>A, 1</b>" and page.all("#result b") == []
    assert "no map" in page.text("#map")
    page.press("Position")
    dots = page.script(DOTS)
    assert len(dots) < 0.8 * days
    assert {round(day) for day, east in dots if abs(east) > 20} - {3001} == {3000, days - 1}

    timeline = page.find("#timeline")
    page.script("arguments[0].scrollIntoView()", timeline)
    x = page.chart("#timeline", "chart.scales.x.getPixelForValue(Date.UTC(2000, 0, 3001))"
                                " - chart.width / 2")
    ActionChains(page.driver, duration=0).move_to_element_with_offset(
        timeline, x - 10, 0).click_and_hold().move_by_offset(20, 0).release().perform()
    dots = page.script(DOTS)
    assert 100 < len(dots) < 250
    assert [east for _, east in dots if east > 20] == pytest.approx(
        [east - written[0] for east in written[3000:3002]], abs=0.01)


@pytest.fixture
def hurried(page):
    """A page whose five seconds between polls pass in a quarter of one."""
    command = page.driver.execute_cdp_cmd
    script = command("Page.addScriptToEvaluateOnNewDocument", {"source": """
        const later = setTimeout;
        window.setTimeout = (task, delay) => later(task, delay == 5000 ? 250 : delay);"""})
    yield page
    command("Page.removeScriptToEvaluateOnNewDocument", script)
    page.driver.get("about:blank")


def test_a_watched_network_refreshes_and_its_address_opens_the_same_view(hurried, tmp_path):
    page = hurried
    folder = tmp_path / "dam & <i>"
    folder.mkdir()
    for name in "AB":
        (folder / f"{name}.csv").write_text(series(name, 100))
    with serving(f"--watch={tmp_path}") as daemon:
        page.url = daemon.url
        page.expect_failure("/v1/networks", 503)
        page.open(until="#networks a")
        page.find("#networks a").click()
        page.find(PLOTTED)
        assert page.text("#verdict h2") == "No reporting station is in alarm"
        assert "200 rows" in page.text("#inputs")
        page.click("#station-1")
        eventually(lambda: page.texts("#station h2") == ["B"])
        page.click("[aria-label='Zoom in']")
        period = page.text("#period")

        (folder / "A.csv").write_text(series("A", 100, lambda day: 30 * (day >= 95)))
        eventually(lambda: page.texts("#alarms .station") == ["◆A"])
        page.find(PLOTTED)
        assert page.driver.title == "(1) dam & <i> – Helmert"
        assert (page.text("#station h2"), page.text("#period")) == ("B", period)
        assert page.script("return document.activeElement.ariaLabel") == "Zoom in"

        assert page.text("#address") == page.driver.current_url
        page.driver.refresh()
        assert (page.text("#period"), page.text("#station h2")) == (period, "B")
        for path in ["/v1/networks", f"/v1/networks/{quote(folder.name)}"]:
            page.expect_failure(path, r"ERR_\w+")
    assert page.text("#watch .problem").startswith("Not refreshed since")
