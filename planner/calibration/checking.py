"""How well the fit matches the records: by locker on those held out, and by distance."""

import numpy as np
import pandas as pd
from scipy.special import expit

from planner.arrays import Floats, Ints
from planner.calibration import first_stage, second_stage
from planner.calibration.first_stage import Fit
from planner.calibration.likelihood import Model, Segments, places
from planner.study import Study

_BANDS = 10
_FURTHEST = 0.98  # of the pickups; the rest would stretch the last band


def volumes(
    study: Study, lockers: Ints, pickups: Segments, with_home: Segments | None, fit: Fit
) -> pd.DataFrame:
    """Fit again without the parcels that are held out, and predict where those went.

    Where home deliveries are known, it is also predicted how many go to a locker at all.
    """
    values = first_stage.refit([own.not_held_out() for own in pickups], fit)
    observed, predicted = np.zeros((2, len(lockers)))
    for s, own in enumerate(with_home or pickups):
        test = own.held_out()
        model, users = Model(test, values[places(s)]), test.pickups
        if with_home and (pull := second_stage.fit(Model(own.not_held_out(), values[places(s)]))):
            expected = (users + test.home) * expit(model.log_total - pull.utility)
            users = np.where(np.isnan(expected), users, expected)
        observed += np.bincount(test.locker, test.count, len(lockers))
        flows = users[test.origin] * test.stands_for * model.chance()
        predicted += np.bincount(test.locker, flows, len(lockers))
    ids = [study.site_ids[j] for j in lockers]
    return pd.DataFrame({"id": ids, "observed": observed, "predicted": predicted})


def bands(model: Model) -> pd.DataFrame:
    """Pickups by the length of the trip, in bands that hold about as many each."""
    own = model.choices
    parts = np.linspace(0, _FURTHEST, _BANDS + 1)[1:]
    ends = np.quantile(own.km[own.used], parts, weights=own.count[own.used], method="inverted_cdf")
    ends = np.unique(ends)
    band = np.searchsorted(ends, own.km)

    def total(values: Floats) -> Floats:
        return np.bincount(band, values, len(ends))[: len(ends)].astype(float)

    observed = total(own.count)
    return pd.DataFrame(
        {
            "km": total(own.count * own.km) / observed,
            "observed": observed,
            "predicted": total(own.pickups[own.origin] * own.stands_for * model.chance()),
        }
    )
