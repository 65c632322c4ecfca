import json
import os

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

from tests.cli.conftest import cli  # noqa: F401


@pytest.fixture(scope="session")
def chrome(program, tmp_path_factory):
    """A real browser, with the network out of reach."""
    driver, options = program("chromedriver"), webdriver.ChromeOptions()
    flags = "headless disable-gpu disable-quic no-first-run disable-sync disable-background-networking"
    for flag in (
        *flags.split(),
        "disable-component-update",
        f"user-data-dir={tmp_path_factory.mktemp('browser')}",
    ):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(driver)) as browser:
        yield browser


def load(browser, path):
    browser.get(path.as_uri())
    WebDriverWait(browser, 120, 0.1).until(
        lambda _: browser.execute_script("return document.body.dataset.drawn")
    )


def requests_of(browser, path):
    """All that this page has asked for since the last call, itself included."""
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (event["params"] for event in events if event["method"] == "Network.requestWillBeSent")
    urls = [one["request"]["url"] for one in sent if one["documentURL"] == path.as_uri()]
    return [url for url in urls if not url.startswith("data:")]
