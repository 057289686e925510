"""A real server, and a browser tab that is used as a planner would use it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from playwright.sync_api import Error, expect

from planner.project.shelf import FOLDER_VARIABLE

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chromium-headless-shell")


def chromium_path():
    names = (os.environ.get("PLANNER_BROWSER"), *BROWSERS)
    return next((found for name in names if name and (found := shutil.which(name))), None)


@contextmanager
def server(folder, *flags):
    """Starts the dashboard from `folder`, and fails afterwards if it logged a traceback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = folder / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "planner", "--port", str(port), *flags],
            cwd=folder,
            env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "true", FOLDER_VARIABLE: str(folder)},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        for _ in range(600):
            assert process.poll() is None, log.read_text()
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait(60)
    assert "Traceback" not in log.read_text(), log.read_text()


class Tab:
    """Requests to any other host are blocked, and listed in `blocked`. That slows them all down."""

    def __init__(self, page, url, blocking=True):
        self.page, self.blocked, self.script_errors = page, [], []
        self.map = page.locator("iframe").first.content_frame  # an old one may linger a moment
        self.app = page.get_by_test_id("stApp")
        self.status = page.locator(".st-key-status")
        self.captured = page.get_by_test_id("stMetricValue").first
        if blocking:
            page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", self._block)
        page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        page.on("console", self._note_a_lost_connection)
        page.goto(url)

    def _note_a_lost_connection(self, message):
        if "fatal error" in message.text:
            self.script_errors.append(message.text)

    def _block(self, route):
        self.blocked.append(route.request.url)
        route.abort()

    def text(self, text):
        return self.page.get_by_text(text).locator("visible=true").first

    def button(self, name):
        return self.page.get_by_role("button", name=name).locator("visible=true").first

    def go(self, page):
        self.page.get_by_role("link", name=page).click()

    def markers(self, decision):
        return self.map.locator(f".locker-{decision}")

    def expect_sites(self, decision, ids):
        """The map follows the figures a moment later."""
        wanted = self.map.locator(", ".join(f'[data-site="{site}"]' for site in ids))
        expect(self.markers(decision).and_(wanted)).to_have_count(len(ids))
        expect(self.markers(decision)).to_have_count(len(ids))

    def settle(self):
        """Until a run ends, the page below its latest change is that of the run before."""
        expect(self.app).to_have_attribute("data-test-script-state", "notRunning")

    def click_site(self, site, action=None):
        """`action` is a button of the site's popup."""
        self.map.locator(f'[data-site="{site}"]').click()
        if action:
            self.map.get_by_role("button", name=action, exact=True).click()

    def in_map(self, script):
        return self.map.locator("body").evaluate(f"() => {script}")

    def slider(self, label):
        return self.page.get_by_test_id("stSlider").filter(has_text=label).get_by_role("slider")

    def type(self, label, text):
        box = self.page.get_by_role("spinbutton", name=label)
        expect(box).to_have_count(1)  # one that was replaced stays until the run ends
        box.fill(text)
        box.press("Enter")

    def send(self, role, *paths):
        if way := {"distances": "Table", "streets": "Streets"}.get(role):
            self.page.locator("[class*=st-key-measure-]").get_by_text(way).click()
        self.page.locator(f"[class*=st-key-upload-{role}] input").set_input_files(paths)

    def file(self, role, number=0):
        return self.page.locator(f".st-key-file-{role}-{number}")

    def choose(self, label, option, within=None):
        """A list closes when the page scrolls or shifts, and is then opened again."""
        wanted = self.page.get_by_role("option", name=option).first
        for patience in (1_000, 3_000, 30_000):
            (within or self.page).get_by_role("combobox", name=label).click()
            with suppress(Error):
                wanted.click(timeout=patience, trial=True)  # a real one can time out after it acts
                return wanted.click(timeout=10_000)
        raise AssertionError(f"{label} offers no {option}")

    def switch(self, label, on):
        """A click can miss while the section around it is still opening."""
        box = self.page.locator("label").filter(has_text=label).locator("input")
        for _ in range(5):
            self.text(label).click()
            with suppress(AssertionError):
                return expect(box).to_be_checked(checked=on, timeout=3_000)
        raise AssertionError(f"{label} does not switch")

    def load(self, **paths):
        """Upload good files on the Data page, and go to their plan."""
        for role, path in paths.items():
            self.send(role, path)
            expect(self.file(role)).to_contain_text(path.name)
        for path in paths.values():  # one without positions is good only once the distances are in
            expect(self.text(f"✓ {path.name}")).to_be_visible()
        self.button("See the plan").click()
        expect(self.status).to_contain_text("Proven best")

    def download(self, label):
        self.settle()
        with self.page.expect_download() as download:
            self.button(label).click()
        return download.value.path().read_bytes()
