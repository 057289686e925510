"""What the records could not tell, in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from planner.calibration import second_stage
from planner.calibration.choices import Choices
from planner.calibration.first_stage import POWERS, Fit
from planner.calibration.likelihood import ALPHA, CUT, STRAYS, Model, Segments, places
from planner.calibration.second_stage import Pull
from planner.errors import counted, listing

NO_HOME = (
    "There are no home delivery counts, so the pull of home delivery is not fitted and keeps the "
    "scenario's value. It decides how much is captured in all: add those counts to fit it."
)

_AS_GOOD_AS_INFINITE = 1000
_KEPT = "It keeps the scenario's value, and the other estimates take that as given."


def called(segment: str) -> str:
    return f"Segment {listing([segment])}" if segment else "Zones with no segment"


def on_gamma(fit: Fit, pickups: float) -> Iterator[str]:
    least = min(math.expm1(fit.least_cut), _AS_GOOD_AS_INFINITE)
    told = least > 0.05 and fit.free[ALPHA:CUT:3].all()  # or it would rest on a guess at alpha
    bound = f", except that it is above about {float(f'{least:.2g}'):,g}" if told else ""
    if math.isinf(fit.values[CUT]):
        yield (
            f"The records cannot tell gamma{bound}: they show no point at which customers stop "
            "considering a locker. The fit is the logit, so it comes with an infinite gamma."
        )
    elif not fit.free[CUT]:
        yield f"The records cannot tell gamma. {_KEPT}"
    if fit.free[STRAYS] and (strays := math.exp(fit.values[STRAYS])) * pickups > 0.75:
        about = counted(int(float(f"{max(strays * pickups, 1):.2g}")), "pickup is", "pickups are")
        yield (
            f"About {about} put down to chance, as when an address is out of date. Such strays do "
            "not bend the fit."
        )


def on_segments(
    names: Sequence[str], segments: Segments, fit: Fit, pulls: Sequence[Pull | None] | None
) -> Iterator[str]:
    """A note that holds for all segments is given once."""
    found = [list(_on_tastes(own, fit, s)) for s, own in enumerate(segments)]
    for own, pull in zip(found, pulls or (), strict=False):
        if pull is None:
            own.append(
                "The records cannot tell the pull of home delivery, which takes at least "
                f"{second_stage.FEWEST} home deliveries and as many pickups from the same zones. "
                "It keeps the scenario's value."
            )
    common = [note for note in found[0] if all(note in own for own in found)]
    yield from common
    for name, own in zip(names, found, strict=True):
        yield from (f"{called(name)}: {n[0].lower()}{n[1:]}" for n in own if n not in common)
    widest = max([fit.dispersion, *(pull.dispersion for pull in pulls or () if pull)])
    if widest > 1:
        yield (
            "The counts vary more from place to place than the model explains, as when the same "
            f"customers come back. That makes the ranges up to {math.sqrt(widest):,.1f} times as "
            "wide."
        )


def _on_tastes(own: Choices, fit: Fit, segment: int) -> Iterator[str]:
    mine = slice(3 * segment, 3 * segment + 3)
    (alpha, power, weight), free = fit.values[mine], fit.free[mine]
    best = Model(own, fit.values[places(segment)]).gap == 0
    if len(own) == len(own.starts):
        yield (
            "No customer had more than one locker to choose from, so the records cannot tell "
            "alpha, the power or the appeal weight. They keep the scenario's values."
        )
        return
    if not free[0]:
        why = "the trips are too few or too alike"
        if own.count[best].sum() > 0.9 * own.count.sum():
            why = "nearly everyone used their nearest or most appealing locker"
        yield f"The records cannot tell alpha, as {why}. {_KEPT}"
    elif alpha < 2 * math.sqrt(fit.covariance[mine, mine][0, 0]):
        yield "Distance seems to make no difference. Check the customers' places and lockers' ids."
    if not free[1]:
        yield f"The records cannot tell the power. {_KEPT}"
    elif np.isclose(power, POWERS, rtol=0.01).any():
        yield f"The power is at the end of its range, {POWERS[0]:g} to {POWERS[1]:g}."
    if not np.ptp(own.appeal):
        yield "All these lockers have the same appeal, so its weight keeps the scenario's value."
    elif not free[2]:
        yield f"The records cannot tell the appeal weight. {_KEPT}"
    elif weight < 1e-6:
        yield "More appeal drew no more customers, so the appeal weight is at its least, 0."
