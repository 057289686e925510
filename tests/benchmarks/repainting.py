"""From a slider's move to the new plan on the map, in a real browser."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.benchmarks import city
from tests.benchmarks.common import header, row
from tests.browser.driver import Tab, chromium_path, server

_MOVES = 7


def repaint():
    expect.set_options(timeout=60_000)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        with server(folder, "--tiles", "none") as address:
            browser = playwright.chromium.launch(executable_path=chromium_path())
            tab = Tab(browser.new_page(viewport={"width": 1366, "height": 768}), f"{address}/data")
            for role, table in (("zones", city.blocks()), ("sites", city.candidates(1980))):
                table.to_csv(path := folder / f"{role}.csv", index=False)
                tab.send(role, path)
                expect(tab.text(f"✓ {path.name}")).to_be_visible()
            tab.button("See the plan").click()
            header("settings", "P", "median", "slowest")
            targets = moves(tab, "default", 20)
            tab.button("Segments and presets").click()
            tab.button("Singapore fit").click()
            expect(tab.text("7.06 times")).to_be_visible()
            targets |= moves(tab, "Singapore fit", 20 + _MOVES)
            for end in ("1000", "1980"):
                tab.slider("New lockers").press("End")
                expect(tab.slider("New lockers").last).to_have_attribute("max", end)
                expect(tab.slider("New lockers")).to_have_count(1)
            return targets | moves(tab, "Singapore fit", 1000)


def moves(tab, label, first, target=3):
    times, legend = [], tab.map.locator(".locker-legend")
    for p in range(first, first + _MOVES):
        expect(legend).to_contain_text(f"New ({p:,})")
        time.sleep(3)
        tab.slider("New lockers").focus()
        start = time.perf_counter()
        tab.page.keyboard.press("ArrowRight")
        while f"New ({p + 1:,})" not in legend.text_content():
            time.sleep(0.05)
        times.append(time.perf_counter() - start)
    median = statistics.median(times)
    row(label, f"from {first:,}", f"{median:.1f} s", f"{max(times):.1f} s")
    return {f"{label}, from P {first:,}: {median:.1f} s": median <= target}
