"""Hypothetical towns, and records drawn in them from the model's definition."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from planner import Scenario, Study
from planner.calibration import fitting
from planner.distance.straight import straight_km
from planner.io.records import Records

KM_A_DEGREE = 111.195
LOGIT = Scenario(alpha=2.5, power=0.7, appeal_weight=0.8, outside_km=0.4, gamma=math.inf)
THRESHOLD = replace(LOGIT, gamma=2)
OFFICES = {"alpha": 4.0, "power": 0.5, "appeal_weight": 0.3, "outside_weight": 2.0}


def town(seed=0, zones=150, lockers=10, side=3.0, segments=("",), appeal=True, status="existing"):
    """Zones and lockers at random in a square on the equator. Every third locker has appeal."""
    random = np.random.default_rng(seed)
    here, there = (random.uniform(0, side / KM_A_DEGREE, (n, 2)) for n in (zones, lockers))

    def table(letter, places, **columns):
        ids = [f"{letter}{k}" for k in range(len(places))]
        columns = {"id": ids, "lon": places[:, 0], "lat": places[:, 1], **columns}
        return GeoDataFrame(columns, geometry=shapely.points(places), crs=4326)

    return Study(
        table("Z", here, demand=1.0, segment=np.resize(segments, zones)),
        table("S", there, status=status, appeal=(np.arange(lockers) % 3 == 0) * float(appeal)),
        straight_km(here, there),
        detour=1.0,
    )


def settings(scenario, segment):
    own = next((s for s in scenario.segments if s.name == segment), scenario)
    home = "outside_km" if own.outside_weight is None else "outside_weight"
    return {name: getattr(own, name) for name in ("alpha", "power", "appeal_weight", home)}


def draw(study, truth, parcels, seed=0, positions=False, strays=0.0):
    """Pickups and home deliveries, with a row for each parcel. Competitors' parcels go unseen.

    With `positions`, each customer lives a little way from the centre of their zone.
    """
    random, zones, sites = np.random.default_rng(seed), study.zones, study.sites
    zone = random.choice(len(zones), parcels, p=study.demand / study.demand.sum())
    sites = sites[sites["status"] != "candidate"]
    rows, km = pd.DataFrame({"zone_id": zones["id"].to_numpy()[zone]}), None
    if positions:
        places = zones[["lon", "lat"]].to_numpy()[zone] + random.normal(0, 1e-3, (parcels, 2))
        rows[["lon", "lat"]] = places
        km = straight_km(places, sites[["lon", "lat"]].to_numpy()) * study.detour
    else:
        km = study.km_between(zone, sites.index.to_numpy())
    own = pd.DataFrame([settings(truth, name) for name in zones["segment"]]).iloc[zone]
    own = own.reindex(columns=["alpha", "power", "appeal_weight", "outside_km", "outside_weight"])
    alpha, power, weight, home_km, home = own.to_numpy().T[:, :, None]
    pull = np.exp(weight * sites["appeal"].to_numpy() - alpha * km**power)
    ours = (sites["status"] == "existing").to_numpy()
    pull[ours & (pull < pull[:, ours].max(axis=1, keepdims=True) / (1 + truth.gamma))] = 0
    home = np.where(np.isnan(home), np.exp(-alpha * home_km**power), home)
    running = np.hstack([pull, home]).cumsum(axis=1)
    choice = (running < random.random((parcels, 1)) * running[:, -1:]).sum(axis=1)
    picked = np.append(ours, False)[choice]
    astray = picked & (random.random(parcels) < strays)
    choice[astray] = random.choice(np.flatnonzero(ours), astray.sum())
    pickups = rows[picked].assign(site_id=sites["id"].to_numpy()[choice[picked]])
    return pickups, rows[choice == len(sites)]


def quick_fit(study, pickups, home):
    """`calibrate` without reading the tables, for many fits in a row."""

    def records(rows):
        zone = pd.Index(study.zone_ids).get_indexer(rows["zone_id"])
        rows = rows.reindex(columns=["lon", "lat", "site_id"])
        site = pd.Index(study.site_ids).get_indexer(rows["site_id"])
        return Records("", zone, rows[["lon", "lat"]].to_numpy(), site, np.ones(len(rows)), True)

    return fitting.fit(study, Scenario(), records(pickups), records(home))


def against(truth, fit):
    """The fitted estimates, each with its `true` value, and whether its interval `covers` it."""
    table = fit.estimates[fit.estimates["fitted"]]
    true = []
    for segment, parameter in zip(table["segment"], table["parameter"], strict=True):
        own = settings(truth, segment) | {"gamma": truth.gamma}
        if "outside_km" in own:
            own["outside_weight"] = math.exp(-own["alpha"] * own["outside_km"] ** own["power"])
        elif own["outside_weight"] < 1:
            own["outside_km"] = (-math.log(own["outside_weight"]) / own["alpha"]) ** (
                1 / own["power"]
            )
        true.append(own.get(parameter, math.nan))
    return table.assign(
        true=true,
        covers=(table["low"] <= true) & (table["high"] >= true),
        z=(table["value"] - true) / table["std_error"],
    )


def repeated(truth, runs, parcels, segments=("",), visits=1, **options):
    """`against`, for new records in a new town each time. Each choice is made `visits` times."""
    tables = []
    for seed in range(runs):
        study = town(1000 + seed, segments=segments)
        records = (
            pd.concat([own] * visits) for own in draw(study, truth, parcels, seed, **options)
        )
        tables.append(against(truth, quick_fit(study, *records)))
    return pd.concat(tables, ignore_index=True)
