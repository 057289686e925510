"""Where a plan may be the best for the model, and still a poor one on the ground."""

import numpy as np
import shapely

from planner.errors import counted, listing
from planner.io import geography
from planner.plan import Plan
from planner.study import Study

_TWIN_KM = 0.1


def of_sites(plan: Plan) -> list[str]:
    return list(filter(None, [_twins(plan), _closed_outside(plan)]))


def of_zones(study: Study) -> str | None:
    if (km := geography.too_wide_km(study._zones, study._sites)) is None:
        return None
    return f"A typical zone is {km:.1f} km across, which favours sites near the zones' centres."


def why_close(plan: Plan) -> str | None:
    """If closures under the service goal are the solver's own choice."""
    scenario = plan.scenario
    free = set(plan.closed) - set(scenario.ban)
    if scenario.goal != "service" or scenario.q_is_exact or not (free and plan.solver):
        return None
    return (
        "Closing a locker, even a busy one, can raise the service level: customers who went "
        "there from afar then choose a nearer one."
    )


def _twins(plan: Plan) -> str | None:
    """Under the cost goal a second locker adds capacity, and that is a reason."""
    study, places = plan.study, plan.study._sites[["lon", "lat"]].to_numpy(float)
    placed = np.isfinite(places[:, 0])
    new, kept = (np.flatnonzero(study.among(ids) & placed) for ids in (plan.opened, plan.kept))
    if plan.scenario.goal == "cost" or not (len(new) and len(kept)):
        return None
    if not len(twins := new[geography.nearest_km(places[new], places[kept]) < _TWIN_KM]):
        return None
    return (
        f"{counted(len(twins), 'new site is', 'new sites are')} within {1000 * _TWIN_KM:.0f} m of "
        f"an existing locker ({listing((study.site_labels[j] for j in twins), 3)}). The model "
        "takes two lockers at one place as twice as attractive. If you doubt that, ban such sites."
    )


def _closed_outside(plan: Plan) -> str | None:
    zones, closed = plan.study._zones, plan.study._sites[plan.study.among(plan.closed)]
    if closed.empty or (shapely.get_dimensions(zones.geometry.to_numpy()) < 2).any():
        return None
    if not (count := int((geography.outside_km(closed, zones) > _TWIN_KM).sum())):
        return None
    return (
        f"{counted(count, 'closed site lies', 'closed sites lie')} outside your zones, and any "
        "customers there are not counted. Keep such sites, or leave them out of the data."
    )
