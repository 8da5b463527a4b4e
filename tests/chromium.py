"""A real headless Chromium, and pages that note every error and request."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from tests.needs import ROOT

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
DESKTOP = {"width": 1440, "height": 900}
TABLET = {"width": 768, "height": 1024}
PHONE = {"width": 390, "height": 844}


def find_chromium():
    return shutil.which("chromium") or shutil.which(ROOT / ".tools/chromium/chromium")


@contextmanager
def running_chromium():
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=find_chromium(), args=FLAGS) as browser,
    ):
        yield browser


class Watch:
    """What a page has logged as an error, and the hosts that it has asked."""

    def __init__(self, page):
        self.errors = []
        self.hosts = set()
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.hosts.add(urlsplit(request.url).netloc))
