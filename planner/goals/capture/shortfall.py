"""How far plans must lie below a tangent's bound on the logit, as they have no parts of sites.

A plan loses by the curvature as it leaves the tangent's point, and by the reduced costs as it
leaves the corner at which the tangent is highest. Together that is a convex quadratic.
"""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats
from planner.goals.capture.logit import Logit
from planner.solving import quadratic
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.master import GAP
from planner.solving.record import Record

_WHOLE = 120  # sites that are held to 0 or 1
_BRANCHABLE = 160  # sites in doubt
_MOST_SITES, _SECONDS = 3_000, 1.0  # the time goes with the cube of the sites


@dataclass(frozen=True, eq=False)
class Tangent:
    """`constant + slopes . y` touches the objective at `x`, and reaches `bound` at `corner`."""

    bound: float
    constant: float
    slopes: Floats
    x: Floats
    corner: Floats
    costs: Floats


def tighten(
    logit: Logit,
    tangent: Tangent,
    choices: Choices,
    record: Record,
    control: Control,
    branching: bool,
) -> None:
    """Lower the record's bound. `branching` goes on to a proof, if few sites are in doubt."""

    def room() -> float:
        return tangent.bound - record.value * (1 + 0.99 * GAP)

    def limit(shortfall: float) -> None:
        record.limit(tangent.bound - min(shortfall, room()))

    if record.best is None or record.gap <= GAP or control.ending or control.remaining < _SECONDS:
        return
    doubtful = tangent.costs < room()  # a better plan has all others as in the corner
    sites = np.flatnonzero(doubtful | (tangent.corner > 0) | (tangent.x > 0))
    if not 0 < len(sites) <= _MOST_SITES:
        return
    if branching and not (choices.plain and doubtful.sum() <= _BRANCHABLE):
        return
    x, corner, costs = (own[sites] for own in (tangent.x, tangent.corner, tangent.costs))
    curvature = logit.curvature(tangent.x, sites, choices.most_open)
    linear, level = curvature @ x + costs * corner, x @ curvature @ x + costs @ corner
    form = np.block([[curvature + np.diag(costs), -linear[:, None]], [-linear, level]])
    if choices.fillable:  # no site lowers the objective, so a best plan has as many as it may
        count = np.append(np.ones(len(sites)), -min(choices.most_open, len(choices)))
        form += np.diag(curvature).max() * np.outer(count, count)
    form = quadratic.with_fixed(form, doubtful[sites], corner)
    if not branching:
        ease = costs / np.maximum(np.diag(curvature), 1e-300) - 4 * x * (1 - x)
        limit(quadratic.least(form, np.argsort(ease[doubtful[sites]])[:_WHOLE]))
        return

    def visit(point: Bools) -> None:
        plan = tangent.corner > 0
        plan[doubtful] = point
        if choices.allows(plan):
            record.offer(plan)

    for shortfall in quadratic.branch(form, room, visit):
        limit(shortfall)
        if control.ending:
            return
    limit(np.inf)
