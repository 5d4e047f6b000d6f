"""Many epochs."""
import pytest

from tests.browser.networks import CORNERS, jitter, shifted, table
from tests.http.support.daemons import ROOT, eventually

SAMPLES = "chart.data.datasets.flatMap(d => d.data).sort((a, b) => a.x - b.x)"


def test_the_landslide_is_labelled_as_generated_and_its_moved_stations_come_first(page, downloads):
    page.example("landslide")
    assert "generated" in page.text(".caption")
    assert page.text("#verdict h2") == "3 of 12 stations moved"
    assert page.texts(".track h3")[:4] == ["HEAD", "BODY", "TOE", "ROCK1"]
    assert page.texts(".badge")[2:4] == ["◆ Moved", "● No movement found"]
    for place, slid in enumerate([60, -85, -40], start=1):
        last = page.chart(f".track figure:nth-child({place})", SAMPLES)[-1]
        assert 1 < last["sigma"] < 8
        assert last["y"] == pytest.approx(slid, abs=3 * last["sigma"])
    page.press("Next")
    assert page.texts(".track h3")[-1] == "CROWN"
    assert page.script("return Object.keys(Chart.instances).length") == 6 * 3
    page.press("Displacements as CSV")
    assert len(eventually((downloads / "displacements.csv").read_text).splitlines()) == 1 + 26 * 12


def test_a_file_for_each_epoch_in_any_order_with_one_that_is_broken(page, tmp_path):
    def survey(day):
        rows = ((f"S{k}", *map(sum, zip(shifted(at, 0.05 * day * (k == 5)), jitter(8 * day + k))),
                 0.001, f"2024-05-0{day}") for k, at in enumerate(CORNERS))
        return table("id,x,y,z,sigma,date", rows)

    texts = {"reference": table("id,x,y,z", ((f"S{k}", *at) for k, at in enumerate(CORNERS))),
             "third": survey(3), "first": survey(1), "broken": "id,x,y,z\nS0,1,two,3\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    reference, *epochs = (tmp_path / name for name in texts)
    page.open()
    page.press("Many epochs")
    page.choose("reference", reference)
    page.choose("epochs", *epochs)
    assert page.texts(".moved h3") == ["S5"]
    assert "(broken), line 2" in page.text("#warnings")
    assert [sample["y"] for sample in page.chart(".track", SAMPLES)] == pytest.approx(
        [50, 150], abs=5)


def test_a_whole_json_request_needs_no_second_file(page):
    page.open()
    page.press("Many epochs")
    page.choose("reference", ROOT / "examples/monitor.json")
    page.press("Fit")
    assert page.texts(".moved h3") == ["ST05"]
