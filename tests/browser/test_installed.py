"""The wheel, installed apart from the checkout."""

import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.browser.driver import server
from tests.shared_data import PROJECT


def test_the_wheel_serves_the_demo_from_any_folder_on_loopback_only(visit, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=PROJECT, check=True)
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    elsewhere.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "127.0.0.2")  # a user's setting must not count
    where = [sys.executable, "-c", "from planner.resources import ROOT; print(ROOT)"]
    assert subprocess.check_output(where, cwd=elsewhere, text=True).startswith(str(site.resolve()))

    with server(elsewhere) as address:
        tab = visit(address)
        expect(tab.markers("opened")).to_have_count(20)
        expect(tab.page.get_by_test_id("stMainMenu")).to_have_count(0)  # our settings are in force
        assert f"URL: {address}" in (elsewhere / "server.log").read_text()
