"""Pairs of sites that cannot be open together."""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Ints


def neighbours(pairs: Ints, count: int) -> tuple[Ints, Ints]:
    """Pairs of sites as `clash_start` and `clash`."""
    site, other = pairs.ravel(), pairs[:, ::-1].ravel()
    start = np.concatenate([[0], np.bincount(site, minlength=count).cumsum()])
    return start, other[np.argsort(site, kind="stable")]


def cliques(start: Ints, clash: Ints) -> Iterator[list[int]]:
    """Sets in which all sites clash, and which together hold every pair that does.

    One row for such a set is tighter than one for each pair, and there are far fewer.
    """
    if not len(clash):
        return
    near = []  # by site: its neighbours, as the bits of a number
    for site in range(len(start) - 1):
        bits = np.zeros(len(start), bool)
        bits[clash[start[site] : start[site + 1]]] = True
        near.append(int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little"))
    uncovered = near.copy()
    for site in range(len(near)):
        while uncovered[site]:
            clique, members, common = [site], 1 << site, near[site]
            while common:
                other = (common & uncovered[site] or common).bit_length() - 1
                clique.append(other)
                members |= 1 << other
                common &= near[other]
            for member in clique:
                uncovered[member] &= ~members
            yield clique
