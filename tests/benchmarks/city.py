"""Whole cities, from Singapore's housing blocks. Offices, flows and appeal are hypothetical."""

import math
import threading
import time

import numpy as np
import pandas as pd

import planner
from planner.distance.straight import straight_km
from planner.io.geography import nearest_km, points_of
from tests import shared_data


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
    start, times, stop = time.perf_counter(), {}, threading.Event()

    def note(plan):
        times.setdefault("first", time.perf_counter() - start)
        if plan.gap is not None and plan.gap <= aim:
            times.setdefault("aim", time.perf_counter() - start)

    note(plan := planner.solve(study, scenario, time_limit=seconds, on_progress=note, stop=stop))
    assert not plan.violations
    return plan, times["first"], times.get("aim", math.inf)
