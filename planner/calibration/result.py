"""What a calibration found."""

from dataclasses import dataclass

import pandas as pd

from planner.scenario import Scenario

APPLIED = (
    *("alpha", "power", "appeal_weight", "outside_km", "outside_weight"),
    *("gamma", "segments", "segment_column"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """How customers choose, as fitted to their records. Make it with `calibrate`.

    Attributes:
        scenario: The given scenario, with the fitted values.
        estimates: A row for each `segment` and `parameter`, with its `value`, its `std_error`,
            and its 95% interval from `low` to `high`. Those three are NaN for a value that was
            not `fitted`. Gamma, and zones that are in no segment, have an empty segment.
        volumes: For each locker's `id`, the `observed` and `predicted` pickups among a fifth of
            the parcels, which that prediction was not fitted to.
        decay: For each `segment`, the `observed` and `predicted` pickups in bands of distance,
            whose mean is `km`.
        pickups: How many were used.
        notes: What the records could not tell, and what was assumed or left out.
    """

    scenario: Scenario
    estimates: pd.DataFrame
    volumes: pd.DataFrame
    decay: pd.DataFrame
    pickups: int
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Calibration on {self.pickups:,} pickups at {len(self.volumes):,} lockers>"
