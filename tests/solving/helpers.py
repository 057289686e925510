from typing import NamedTuple

import numpy as np


class Line(NamedTuple):
    zone: int
    constant: float
    sites: np.ndarray
    slopes: np.ndarray

    def height(self, x):
        return self.constant + x[..., self.sites] @ self.slopes


def lines_of(cuts):
    spans = map(slice, cuts.start[:-1], cuts.start[1:])
    return [
        Line(int(zone), constant, cuts.site[span], cuts.slope[span])
        for zone, constant, span in zip(cuts.zone, cuts.constant, spans, strict=True)
    ]
