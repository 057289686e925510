"""What is left for a solver to decide, and the rules on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Ints
from planner.solving.clashes import cliques
from planner.solving.control import Control

NEW, OLD, NO_DISTRICT = range(3)  # the first groups; districts follow


class Rules(NamedTuple):
    """Each site is in two groups, and from `least[g]` to `most[g]` sites of group g are open.

    Attributes:
        kind: By site: its group `NEW` or `OLD`.
        district: By site: its other group.
        clash: From `clash_start[j]` up to `clash_start[j + 1]`: the sites that cannot be open
            together with site j.
        need: From `need_start[k]` up to `need_start[k + 1]`: sites of which one must be open.
        meets: The same by site: the needs that it is in.
    """

    kind: Ints
    district: Ints
    least: Ints
    most: Ints
    clash_start: Ints
    clash: Ints
    need_start: Ints
    need: Ints
    meets_start: Ints
    meets: Ints


@dataclass(frozen=True, eq=False)
class Choices:
    """A *selection* says which of `sites` are open.

    Attributes:
        sites: The study's sites that may be open or not.
        fixed: By site of the study: open in every plan.
        start: A selection that keeps the rules, and has no other merit.
        hints: Selections that were good in like scenarios. They may break the rules.
    """

    sites: Ints
    fixed: Bools
    rules: Rules
    start: Bools
    hints: tuple[Bools, ...] = ()

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def usable(self) -> Ints:
        """`sites`, and then those that are fixed."""
        return np.append(self.sites, np.flatnonzero(self.fixed))

    @property
    def today(self) -> Bools:
        return np.asarray(self.rules.kind == OLD)

    @property
    def most_open(self) -> int:
        return int(self.rules.most[NEW] + self.rules.most[OLD])

    @property
    def plain(self) -> bool:
        """Nothing can close, and only the number of new sites is limited."""
        return self.fillable and not self.tangled

    @property
    def fillable(self) -> bool:
        """Any plan with too few new sites can have one more, whichever that is."""
        rules = self.rules
        return not (self.today.any() or len(rules.clash) or len(rules.most) > NO_DISTRICT + 1)

    @property
    def tangled(self) -> bool:
        """There are rules other than counts, so that an LP over them may end in fractions."""
        return bool(len(self.rules.clash) or len(self.rules.need))

    @property
    def needs(self) -> sparse.csr_array:
        start, need = self.rules.need_start, self.rules.need
        return sparse.csr_array((np.ones(len(need)), need, start), (len(start) - 1, len(self)))

    def network(self, selection: Bools) -> Bools:
        """By site of the study: whether it is open."""
        is_open = self.fixed.copy()
        is_open[self.sites] = selection
        return is_open

    def allows(self, selection: Bools) -> bool:
        rules = self.rules
        groups = np.append(rules.kind[selection], rules.district[selection])
        members = np.bincount(groups, minlength=len(rules.most))
        clashing = np.repeat(selection, np.diff(rules.clash_start)) & selection[rules.clash]
        within = ((rules.least <= members) & (members <= rules.most)).all()
        return bool(within and not clashing.any() and (self.needs @ selection).all())

    def limits(self, control: Control) -> Iterator[tuple[Sequence[int] | Ints, int, int | None]]:
        """The rules as sets of sites, each with the least and the most that may be open."""
        rules = self.rules
        for group, (least, most) in enumerate(zip(rules.least, rules.most, strict=True)):
            members = np.flatnonzero((rules.kind == group) | (rules.district == group))
            if least > 0 or most < len(members):
                yield members, least, most
        for clique in cliques(rules.clash_start, rules.clash):
            control.check()
            yield clique, 0, 1
        for sites in np.split(rules.need, rules.need_start[1:])[:-1]:
            yield sites, 1, None

    def inequalities(self, control: Control) -> Iterator[tuple[int, Sequence[int] | Ints, int]]:
        """The same, each as a constant, sites and their slope, which must not add up below 0."""
        for sites, least, most in self.limits(control):
            if least:
                yield -least, sites, 1
            if most is not None:
                yield most, sites, -1


def both_ways(needs: Sequence[Ints], count: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Sets of sites as `need_start`, `need`, `meets_start` and `meets`."""
    sizes = np.array([len(sites) for sites in needs], np.int64)
    need = np.concatenate([sizes[:0], *needs])
    meets = np.repeat(np.arange(len(needs)), sizes)[np.argsort(need, kind="stable")]
    starts = (np.cumsum([0, *each]) for each in (sizes, np.bincount(need, minlength=count)))
    return next(starts), need, next(starts), meets
