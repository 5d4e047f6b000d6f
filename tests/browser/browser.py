"""Headless Chromium, and the page as a user works it."""
import os
import re
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select

from tests.http.support.daemons import eventually

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--disable-dev-shm-usage", "--no-proxy-server"]
DESKTOP = (1360, 900)
PHONE = (360, 740)


def start_chromium(downloads):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    def __init__(self, driver, url):
        self.driver = driver
        self.url = url
        self.script = driver.execute_script
        self.expected = []
        self.emulate(DESKTOP)

    def emulate(self, size, scheme="light"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def open(self, path="/", until="#slots .slot"):
        self.driver.get(self.url + path)
        self.find(until)

    def example(self, name):
        self.open(f"/?example={name}", until="#verdict")

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return eventually(lambda: self.all(selector))[0]

    def texts(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])]"
                           ".map(element => element.textContent)", selector)

    def text(self, selector):
        """Waits until there is some."""
        return eventually(lambda: "".join(self.texts(selector)))

    def rows(self, card):
        return self.script("return [...document.querySelectorAll(arguments[0])]"
                           ".map(row => [...row.cells].map(cell => cell.textContent))",
                           f"{card} tbody tr")

    def settle(self):
        self.find("#result[aria-busy=false]")

    def press(self, label):
        path = f"//*[self::button or self::label or self::summary][normalize-space()='{label}']"
        self.driver.find_element(By.XPATH, path).click()
        self.settle()

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def select(self, name, value):
        Select(self.find(f"select[name={name}]")).select_by_value(value)
        self.settle()

    def select_by_label(self, label, value):
        Select(self.find(f"select[aria-label='{label}']")).select_by_value(value)
        self.settle()

    def paste(self, slot, text):
        self.script("arguments[0].value = arguments[1];"
                    "arguments[0].dispatchEvent(new Event('input'))",
                    self.find(f"#{slot}-text"), text)

    def fit_table(self, text):
        self.open()
        self.press("One table")
        self.paste("pairs", text)
        self.press("Fit")

    def choose(self, slot, *paths):
        self.find(f"#{slot} [type=file]").send_keys("\n".join(map(str, paths)))
        self.settle()

    def drop(self, selector, *paths):
        """Drags files in from the desktop."""
        box = self.script("return arguments[0].getBoundingClientRect()", self.find(selector))
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for step in ["dragEnter", "dragOver", "drop"]:
            self.driver.execute_cdp_cmd("Input.dispatchDragEvent", {
                "type": step, "x": box["x"] + 9, "y": box["y"] + 9, "data": data})

    def chart(self, card, expression):
        """The value of an expression in `chart`, the first plot of a card."""
        return self.script(f"const chart = Chart.getChart(arguments[0]); return {expression}",
                           self.find(f"{card} canvas"))

    def expect_failure(self, path, cause):
        """Says that the test makes a request fail, with a status such as 422 or a net:: error."""
        self.expected.append(re.compile(
            rf"{re.escape(self.url + path)}(\?\S*)? - Failed to load resource: .*\b{cause}\b"))

    def faults(self):
        """Exceptions, breaches of the policy, and failed requests that no test expected."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] == "SEVERE" and
                not any(failure.match(entry["message"]) for failure in self.expected)]
