import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs Chromium and its driver: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking "
        "disable-component-update disable-sync"
    )
    for flag in flags.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE localhost")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


@pytest.fixture
def show(browser, command):
    def show(plan, status=0):
        assert command("report", plan, "-o", "plan.html")[0] == status
        browser.get("about:blank")  # or a page of the same name would keep its place
        browser.get(Path("plan.html").resolve().as_uri())
        return browser.find_element(By.TAG_NAME, "body").text

    return show


@pytest.fixture
def emulate(browser):
    """A phone of some width, the dark scheme, or paper."""

    def emulate(width=None, dark=False, media=""):
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        browser.execute_cdp_cmd(
            "Emulation.setEmulatedMedia", {"media": media, "features": [scheme]}
        )
        size = {"width": width or 0, "height": 800 * bool(width), "deviceScaleFactor": 0}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size | {"mobile": False})

    yield emulate
    emulate()
