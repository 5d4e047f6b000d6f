"""Getting coordinates in, and being told what is wrong with them."""
import gzip
import json

import pytest

from tests.browser.networks import pairs, parameters, two_lists
from tests.http.support.daemons import ISTANBUL, eventually


def test_two_dropped_files_are_fitted_and_can_be_swapped(page, tmp_path):
    page.open()
    page.drop("#welcome", *two_lists(tmp_path))
    assert page.text("#verdict h2") == "Fitted, with no uncertainties to test against"
    assert parameters(page)["Shift Y"] == (20, "m")
    assert page.texts("#unmatched p") == ["Only in the source: A.", "Only in the target: Z."]
    page.press("Swap source and target")
    assert parameters(page)["Shift Y"] == (-20, "m")


def test_a_file_reaches_the_daemon_byte_for_byte(page, tmp_path):
    saved = tmp_path / "pairs.csv.gz"
    spreadsheet = pairs("ÅBCDEFGH").replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    saved.write_bytes(gzip.compress(spreadsheet.encode("utf-16")))
    page.open()
    page.press("One table")
    page.choose("pairs", saved)
    assert page.texts("#residuals bdi")[0] == "Å"
    assert parameters(page)["Shift Z"] == (pytest.approx(30, abs=0.003), "m")


def test_an_error_stands_beside_its_input_with_its_line(page, tmp_path):
    page.open()
    page.choose("source", two_lists(tmp_path)[0])
    page.press("Fit")
    assert page.text("#target .problem").startswith("This is empty.")
    page.paste("target", "id,x,y,z\nA,1,2,3\nB,1,<b>,3\n")
    page.press("Fit")
    assert page.text("#target .problem p").startswith("Line 3: ")
    assert page.text("#target .problem pre") == "3 B,1,<b>,3"
    assert page.texts("#source .problem") == [""]


def test_no_result_outlives_its_input(page):
    page.fit_table(pairs())
    page.press("More options")
    page.find("[name=alpha]").send_keys("7\t")
    assert "alpha must be" in page.text("label:has([name=alpha]) + .problem")
    assert page.all("#verdict") == []
    page.find("[name=alpha]").clear()
    page.find("#verdict")
    page.find("#pairs-text").send_keys("I")
    assert page.all("#verdict") == []


def test_the_form_shows_the_options_of_a_json_request(page):
    own = {"model": "rigid", "noise": "given", "exclude": ["p2"], "format": "csv"}
    page.fit_table(json.dumps(json.loads(ISTANBUL.read_text()) | own))
    assert page.find("[name=model]").get_attribute("value") == "rigid"
    assert page.text("#options summary") == "More options (1 set)"
    assert not page.find("[aria-label='Use P2']").is_selected()
    page.click("[aria-label='Use P2']")
    assert [row[-1] for row in page.rows("#residuals") if "left out" in row[-1].lower()] == []


def test_ids_stay_text(page):
    ids = ["<img src=x onerror=alert(1)>", "a&b=c+d", "<script>x</script>", "x,y", "__proto__",
           "it's", "E", "F"]
    page.fit_table(pairs([f'"{name}"' for name in ids], blunder=0.5))
    assert page.texts("#residuals bdi") == ids
    assert ids[2] in page.text("#verdict")
    assert page.all("#result :is(img, script)") == []
    page.click("#use-1")
    page.click("#use-3")
    eventually(lambda: [row[0] for row in page.rows("#residuals") if row[-1] == "Left out"] ==
               [ids[1], ids[3]])


def test_an_unknown_example_is_explained(page):
    page.open("/?example=constructor")
    assert "Try istanbul, landslide, volcano or survey" in page.text("#problem")
