"""Headless Chromium, and a plan's page as its reader meets it."""

import json
import os
import shutil

from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")


def start_chromium():
    """With both programs named, Selenium downloads neither. No host name resolves."""
    options = ChromeOptions()
    options.binary_location = CHROMIUM
    flags = ["--headless", "--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return Chrome(options, ChromeService(DRIVER))


class Reader:
    """Uses the page by pointer and keys, and reads only what it shows."""

    def __init__(self, browser, path, size=(1300, 800)):
        self.browser = browser
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.requests()
        browser.get(path.as_uri())
        self.settle()

    def settle(self):
        script = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(script)

    def wait_until(self, condition):
        WebDriverWait(self.browser, timeout=60, poll_frequency=0.05).until(lambda _: condition())

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.find(selector).text

    def texts(self, selector):
        """In one call, as each takes the driver some time. What is hidden has no text."""
        script = """return [...document.querySelectorAll(arguments[0])].map((each) =>
            each.checkVisibility() ? each.innerText.replace(/\\s+/g, " ").trim() : "")"""
        return self.browser.execute_script(script, selector)

    def text_after_each_click(self, clicked, read):
        """The text of each element of `clicked`, and that of `read` once it has been clicked."""
        script = """return [...document.querySelectorAll(arguments[0])].map((each) => {
            each.click();
            return [each.innerText.trim(), document.querySelector(arguments[1]).innerText];
        })"""
        return self.browser.execute_script(script, clicked, read)

    def facts(self, selector):
        return dict(zip(self.texts(f"{selector} dt"), self.texts(f"{selector} dd"), strict=True))

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def pointer(self):
        return ActionChains(self.browser, duration=0)

    def point_at(self, pixel, click=False):
        pointer = self.pointer()
        pointer.w3c_actions.pointer_action.move_to_location(*map(round, pixel))
        (pointer.click() if click else pointer).perform()
        self.settle()

    def slide_to(self, time):
        """Exactly, as a pointer could not. The time counts from the first departure."""
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.browser.execute_script(script, self.find("#time"), time)

    def middle_of(self, selector):
        box = self.find(selector).rect
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def place_of(self, vehicle):
        return self.middle_of(f"[data-vehicle='{vehicle}'] circle")

    def errors(self):
        """Since the last call, as the next."""
        return [entry["message"] for entry in self.browser.get_log("browser")]

    def requests(self):
        events = (json.loads(e["message"])["message"] for e in self.browser.get_log("performance"))
        sent = (each["params"] for each in events if each["method"] == "Network.requestWillBeSent")
        return [each["request"]["url"] for each in sent]
