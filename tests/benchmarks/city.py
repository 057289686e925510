"""Whole cities, from Singapore's housing blocks. Offices, flows and appeal are hypothetical."""

import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import planner
from planner.distance.straight import straight_km
from planner.goals.solvers import warm_up
from planner.io.geography import nearest_km, points_of
from tests import shared_data
from tests.benchmarks.common import header, peak_mb, row


def blocks():
    table = pd.read_csv(shared_data.FOLDER / "singapore/blocks.csv")
    return table.sample(frac=1, random_state=0, ignore_index=True)


def gathered(centres):
    """These blocks as zones, each with the demand of all the blocks that are nearest to it."""
    table = blocks()
    nearest = straight_km(points_of(table), points_of(centres)).argmin(axis=1)
    return centres.assign(demand=np.bincount(nearest, table["demand"], len(centres)))


def candidates(count, first=None):
    """`first`, the real sites and then blocks. Appeal is 1 within 200 m of a mall and a station."""
    real = pd.read_csv(shared_data.FOLDER / "singapore/sites.csv")
    sites = pd.concat([first, real, blocks()]).drop_duplicates("id").head(count)
    near = (
        nearest_km(points_of(sites), points_of(real[real["kind"] == kind])) <= 0.2
        for kind in ("mall", "mrt")
    )
    return sites[["id", "lon", "lat"]].assign(appeal=np.logical_and(*near).astype(float))


def homes_and_offices(homes, offices):
    table = blocks()
    parts = {"homes": table[:homes], "offices": table[homes : homes + offices]}
    return pd.concat([gathered(part).assign(segment=name) for name, part in parts.items()])


def alliance_study():
    """As in the paper: 1,000 homes, each of them a candidate too, and 2,000 offices."""
    zones = homes_and_offices(1000, 2000)
    return planner.load_study(zones, candidates(1980, zones[:1000]))


def commuter_study():
    """Trips between all pairs, by a gravity model with noise, for about half of the demand."""
    zones, random = homes_and_offices(280, 280), np.random.default_rng(0)
    homes, offices = zones[:280], zones[280:]
    trips = np.outer(homes["demand"] + 1, offices["demand"] + 1) * random.uniform(
        0.2, 1.8, (280, 280)
    )
    trips *= np.exp(-0.1 * straight_km(points_of(homes), points_of(offices)))
    flows = pd.DataFrame(trips / trips.sum() * 2e6, homes["id"], offices["id"].to_numpy())
    flows = flows.stack().rename_axis(["home", "work"]).reset_index(name="trips")
    return planner.load_study(zones, candidates(409, homes), commuters=flows, population=4e6)


def blocks_study():
    return planner.load_study(blocks(), candidates(1980))


def scattered_study(zones, sites):
    """Blocks drawn with replacement, and moved by about 150 m."""
    random = np.random.default_rng(0)

    def drawn(count):
        table = blocks().sample(count, replace=True, random_state=random, ignore_index=True)
        table[["lon", "lat"]] += random.normal(0, 0.001, (count, 2))
        return table.assign(id=table.index.astype(str))

    return planner.load_study(drawn(zones), drawn(sites).drop(columns="demand"))


def watched(study, scenario, seconds, aim=0.0):
    """The plan; and the seconds until the first one, and until one within `aim` of its bound."""
    start, times = time.perf_counter(), {}

    def note(plan):
        times.setdefault("first", time.perf_counter() - start)
        if plan.gap is not None and plan.gap <= aim:
            times.setdefault("aim", time.perf_counter() - start)

    note(plan := planner.solve(study, scenario, time_limit=seconds, on_progress=note))
    assert not plan.violations
    return plan, times["first"], times.get("aim", math.inf)


def _gap(plan):
    if plan.gap is None:
        return "no bound"
    return "proven" if plan.status == "optimal" else f"{plan.gap:.3%}"


def _reaching(study, counts, seconds, aim, **settings):
    """A row for each P under the Singapore fit. Returns the slowest time to the aim."""
    header("P", "first plan", f"within {aim:.1%}", f"gap at {seconds} s", "share captured")
    slowest = 0.0
    for p in counts:
        scenario = planner.preset(study, "singapore", p=p, exactly=False, **settings)
        plan, first, reached = watched(study, scenario, seconds, aim)
        row(p, f"{first:.1f} s", f"{reached:.1f} s", _gap(plan), f"{plan.figures.share:.2%}")
        slowest = max(slowest, reached)
    return {f"within {aim:.1%} after {slowest:.1f} s at most": slowest <= seconds}


def _in_a_fresh_process(suite, most_mb):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        targets, peak = fresh.submit(_with_peak, suite).result()
    return targets | {f"peak memory: {peak:,.0f} MB": peak <= most_mb}


def _with_peak(suite):
    warm_up("capture", "auto")
    return suite(), peak_mb()


def alliance():
    return _reaching(alliance_study(), (400, 700, 1000, 1300, 1600, 1900), 5, 0.001)


def coverage():
    """Every home needs a locker within 250 m, as in the paper."""
    rule = {"cover_km": 0.25, "cover_segments": ["homes"]}
    return _reaching(alliance_study(), (420, 450, 600, 1000, 1900), 30, 0.005, **rule)


def commuters():
    """Without a rule, and then with a locker within 1 km of every home, as in the paper."""
    study, rule = commuter_study(), {"cover_km": 1, "cover_segments": ["homes"]}
    free = _reaching(study, (10, 20, 50, 100, 200, 400), 30, 0.001)
    print()
    covered = _reaching(study, (60, 75, 100, 200, 400), 30, 0.005, **rule)
    return free | {f"with coverage, {target}": met for target, met in covered.items()}


def _blocks():
    return _reaching(blocks_study(), (20, 100, 400, 1000, 1900), 15, 0.001)


def all_blocks():
    return _in_a_fresh_process(_blocks, 2_000)


def _scattered(zones, sites, seconds):
    start = time.perf_counter()
    study = scattered_study(zones, sites)
    loaded = time.perf_counter() - start
    plan, first, bounded = watched(study, planner.Scenario(p=100), seconds, math.inf)
    header("zones × sites", "loading", "first plan", "first bound", "ends after", "gap")
    times = (f"{each:.1f} s" for each in (loaded, first, bounded, plan.seconds))
    row(f"{zones:,} × {sites:,}", *times, _gap(plan))
    return loaded, first, bounded


def threshold():
    _, first, bounded = _scattered(10_000, 1_000, 60)
    return {f"a plan in {first:.1f} s": first <= 5, f"a bound in {bounded:.1f} s": bounded <= 60}


def _largest():
    loaded, first, _ = _scattered(100_000, 5_000, 100)
    return {f"a plan in {loaded + first:.0f} s, with loading": loaded + first <= 120}


def largest():
    return _in_a_fresh_process(_largest, 4_000)
