"""The dashboard on the demo: how soon it answers, and what it holds on to."""

import os
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

from tests.benchmarks.common import header, row
from tests.benchmarks.repainting import moves
from tests.browser.driver import Tab, chromium_path, server


@contextmanager
def _started():
    """Gives a function that opens a tab, the server's process, and the time of its start."""
    expect.set_options(timeout=120_000)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        start = time.perf_counter()
        with server(Path(name), "--tiles", "none", "--shared") as address:
            own = next(p for p in psutil.Process().children() if "planner" in p.cmdline())
            size = {"width": 1366, "height": 768}
            yield lambda: Tab(browser.new_page(viewport=size), address, blocking=False), own, start


def _until_the_map(tab, start):
    while not (tab.page.locator("iframe").count() and tab.markers("kept").count()):
        time.sleep(0.05)  # `expect` would look only once a second
    return time.perf_counter() - start


def starting():
    firsts, reloads = [], []
    for _ in range(6):  # the first fills Python's caches
        with _started() as (visit, _, start):
            firsts.append(_until_the_map(tab := visit(), start))
            expect(tab.status).to_contain_text("Proven best")
            start = time.perf_counter()
            tab.page.reload()
            reloads.append(_until_the_map(tab, start))
    first, again = statistics.median(firsts[1:]), statistics.median(reloads[1:])
    return {f"start to first map: {first:.1f} s; a reload alone takes {again:.1f} s": first <= 5}


def alone():
    with _started() as (visit, process, _):
        tab = visit()
        header("settings", "P", "median", "slowest")
        targets = moves(tab, "demo", 20, 1)
        print()
        header("moves", "server (MB)", "threads", "browser's heap (MB)", "its nodes")
        tools, held = tab.page.context.new_cdp_session(tab.page), []
        for count in range(1, 301):  # over 40 values of P, which is more than the page remembers
            p = 27 + min(count % 80, 80 - count % 80)
            tab.page.keyboard.press("ArrowRight" if (count - 1) % 80 < 40 else "ArrowLeft")
            expect(tab.map.locator(".locker-legend")).to_contain_text(f"New ({p})")
            if count % 100 == 0:
                expect(tab.status).to_contain_text("Proven best")
                tools.send("HeapProfiler.collectGarbage")
                heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
                nodes = tools.send("Memory.getDOMCounters")["nodes"]
                held.append((process.memory_info().rss / 1e6, process.num_threads(), heap, nodes))
                row(count, *(f"{value:,.0f}" for value in held[-1]))
    steady = all(last <= 1.15 * then for then, last in zip(held[0], held[-1], strict=True))
    return targets | {"nothing grows by over 15% in the last 200 moves": steady}


def visitors():
    with _started() as (visit, process, _):
        expect(visit().status).to_contain_text("Proven best")
        start, tabs = time.perf_counter(), [visit() for _ in range(5)]
        for tab in tabs:
            expect(tab.markers("opened")).to_have_count(20)
        planned = time.perf_counter() - start
        for tab in tabs:
            expect(tab.status).to_contain_text("Proven best")
        proven = time.perf_counter() - start
        for tab in tabs:  # at alpha 1 no proof comes before the time limit
            for _ in range(4):
                tab.slider("Distance sensitivity").press("PageDown")
            tab.slider("Distance sensitivity").press("PageUp")
            expect(tab.button("Stop")).to_be_visible()
        busy = process.cpu_percent(2)
        for tab in tabs:
            tab.page.close()
        start = time.perf_counter()
        while process.cpu_percent(0.5) > 10 and time.perf_counter() < start + 30:
            pass
        idle = time.perf_counter() - start
    return {
        f"five visitors have plans in {planned:.0f} s, and proofs in {proven:.0f} s": proven < 60,
        f"their solves ({busy:.0f}% of a core) end {idle:.1f} s after the tabs close": idle < 10,
    }
