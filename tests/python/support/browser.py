"""The browser that the report's tests use. `make test` runs this file, which gets one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ADVICE = "install Chromium or Chrome, or set SITECOVER_BROWSER to one, or run `.venv/bin/playwright install chromium`"


def find():
    names = [os.environ.get("SITECOVER_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    return path if Path(path).exists() else None


def install():
    """From the system's packages where this user may install them, and otherwise from Playwright's makers."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        for words in (["update"], ["install", "-y", "chromium"]):
            subprocess.run(["apt-get", "-qq", *words], env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
    if not find():
        subprocess.run([sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"])


if __name__ == "__main__" and not find():
    install()
    if not find():
        print(f"There is no browser, so the report's tests will be skipped. To run them, {ADVICE}.")
