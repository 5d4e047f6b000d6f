"""Who can use the page: the holder of a token, a keyboard, a phone. And what it may load."""
import urllib.request

import pytest
from selenium.webdriver import ActionChains, Keys

from tests.browser.browser import PHONE
from tests.browser.networks import pairs
from tests.http.support.daemons import eventually, serving

TOKEN = "correct-horse-battery-staple"


def test_the_token_is_asked_for_until_it_is_right_and_is_never_shown(page, tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    with serving(f"--token-file={tmp_path / 'token'}") as daemon:
        page.url = daemon.url
        page.expect_failure("/v1/about", 401)
        page.open("/?example=istanbul")
        page.find("#token").send_keys("wrong\n")
        assert page.text("dialog .problem") == "That token was refused."
        page.find("#token").send_keys(TOKEN + "\n")
        assert "Bearer $HELMERT_TOKEN" in page.text("#curl")
        assert TOKEN not in page.driver.page_source + page.driver.current_url
        page.example("istanbul")
        assert page.all("dialog") == []
    page.expect_failure("/assets/service/worker.js", "ERR_CONNECTION_REFUSED")
    page.click("[aria-label='Use P1']")
    assert "daemon" in page.text("#residuals .problem")


@pytest.mark.parametrize("tag, properties", [
    ("link", {"rel": "stylesheet", "href": "assets/lost"}), ("img", {"src": "assets/lost"})])
def test_a_missing_file_is_a_fault(page, tag, properties):
    page.open()
    page.expect_failure("/v1/estimate", 404)
    page.driver.execute_async_script(
        "const [tag, properties, onerror] = arguments;"
        "document.body.append(Object.assign(document.createElement(tag), properties,"
        "                                   {onerror: () => onerror()}))", tag, properties)
    assert any("/assets/lost" in fault for fault in page.faults())


def test_the_keyboard_alone_fits_and_unticks(page):
    def tab_to(selector, *keys):
        for _ in range(30):
            if page.script("return document.activeElement.matches(arguments[0])", selector):
                ActionChains(page.driver, duration=0).send_keys(*keys).perform()
                return page.settle()
            ActionChains(page.driver, duration=0).send_keys(Keys.TAB).perform()
        raise AssertionError(f"{selector} cannot be reached")

    page.open()
    tab_to("[name=mode]", Keys.RIGHT)
    page.paste("pairs", pairs())
    tab_to("#fit", Keys.ENTER)
    tab_to("#use-0", Keys.SPACE)
    assert page.rows("#residuals")[0][-1] == "Left out"
    assert page.script("return document.activeElement.id") == "use-0"


@pytest.mark.parametrize("path, last", [
    ("/?example=istanbul", "#curl"), ("/?example=landslide", "#curl"), ("/reference", ".members"),
    ("/?example=volcano", "#events summary"), ("/?example=survey", "#curl")])
def test_a_page_fits_a_phone_and_comes_all_from_the_daemon(page, path, last):
    page.emulate(PHONE, "dark")
    page.open(path, until=last)
    assert page.script("const root = document.documentElement;"
                       "return root.scrollWidth <= root.clientWidth")
    loaded = page.script("return performance.getEntriesByType('resource').map(each => each.name)")
    assert loaded and all(url.startswith(page.url + "/") for url in loaded)
    with urllib.request.urlopen(page.url + path) as response:
        policy = response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none';")
    assert {word for rule in policy.split(";") for word in rule.split()[1:]} == {"'none'", "'self'"}


def test_plots_follow_the_colour_scheme(page):
    page.example("istanbul")
    ink = "chart.getDatasetMeta(0).data[0].options.backgroundColor"
    light = page.chart("#map", ink)
    page.emulate(PHONE, "dark")
    dark = eventually(lambda: page.chart("#map", ink) != light and page.chart("#map", ink))
    assert int(dark.strip()[1:3], 16) > 200 > int(light.strip()[1:3], 16)
