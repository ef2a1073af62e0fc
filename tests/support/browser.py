"""Headless Chromium. Import the `page` fixture into a conftest.py to use it."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

# Playwright turns off Chromium's own background traffic by itself.
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def page():
    """Fails the test on a script error, a missing static file or a server error.

    One browser per test: while Playwright's event loop runs, Django refuses this process its database.
    """
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("No Chromium on PATH.")
    faults = []

    def check(response):
        if response.status >= (400 if "/static/" in response.url else 500):
            faults.append(f"{response.status} {response.url}")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        opened = browser.new_page(viewport={"width": 1366, "height": 800})
        opened.set_default_timeout(60_000)
        opened.on("pageerror", faults.append)
        opened.on("response", check)
        yield opened
        browser.close()
    assert not faults


def screenshot(page, name):
    """Saved only when DATAVERSE_TEST_SCREENSHOTS names a folder."""
    if folder := os.environ.get("DATAVERSE_TEST_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
