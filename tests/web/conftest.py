"""The browser, and a page in it, for the tests of the console."""

import pytest

from tests.chromium import DESKTOP, Watch, find_chromium, running_chromium
from tests.needs import missing
from tests.processes import PATIENCE


@pytest.fixture
def page():
    """Chromium ends with the test, since its driver's event loop would be in the way of the next one."""
    from playwright.sync_api import expect

    if not find_chromium():
        missing("needs chromium: put it on PATH or run scripts/install-chromium.sh")
    expect.set_options(timeout=1000 * PATIENCE)
    with running_chromium() as browser:
        # A zone that is not the plant's, so that a time in the browser's own would show.
        opened = browser.new_page(viewport=DESKTOP, timezone_id="America/Denver")
        opened.set_default_timeout(1000 * PATIENCE)
        opened.watch = Watch(opened)
        yield opened
