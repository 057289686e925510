"""A visitor's saved scenarios. It knows nothing of widgets."""

from dataclasses import dataclass, field, replace
from itertools import count

from planner.errors import InputError
from planner.plan import Plan
from planner.project.project import CURRENT
from planner.ui.settings import spelled_out

LONGEST_NAME = 60

_RESERVED = ("today", CURRENT.casefold())


@dataclass
class Portfolio:
    """The fields are those of a `Project`.

    Attributes:
        scored_under: The plan under whose assumptions all are compared, if any.
        deleted: Each deleted scenario's place, name, plan and notes, until it is brought back.
    """

    plans: dict[str, Plan] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    title: str = ""
    presented: list[str] = field(default_factory=list)
    scored_under: str | None = None
    deleted: list[tuple[int, str, Plan, str]] = field(default_factory=list)

    def save(self, name: str, plan: Plan, notes: str = "") -> str:
        """Raises `InputError` if the name cannot be used."""
        name = self._free(name)
        running = plan.solver is not None and plan.ending is None
        self.plans[name] = replace(plan, ending="stopped") if running else plan
        self.notes[name] = notes.strip()
        self.presented = [*self.presented, name] if self.presented else []
        return name

    def save_current(self, name: str, plan: Plan, notes: str) -> None:
        """It takes the current plan's place in the comparison."""
        name = self.save(name, plan, notes)
        renamed = (name if old == CURRENT else old for old in self.presented)
        self.presented = list(dict.fromkeys(renamed))
        self.scored_under = name if self.scored_under == CURRENT else self.scored_under

    def edit(self, name: str, new_name: str, notes: str) -> None:
        new = self._free(new_name, own=name)
        self.plans = {new if old == name else old: plan for old, plan in self.plans.items()}
        self.notes.pop(name, None)
        self.notes[new] = notes.strip()
        self.presented = [new if old == name else old for old in self.presented]
        self.scored_under = new if self.scored_under == name else self.scored_under

    def duplicate(self, name: str) -> None:
        self.save(self.unused(name), self.plans[name], self.notes.get(name, ""))

    def delete(self, name: str) -> None:
        place = list(self.plans).index(name)
        self.deleted.append((place, name, self.plans.pop(name), self.notes.pop(name, "")))
        self.presented = [other for other in self.presented if other != name]
        self.scored_under = None if self.scored_under == name else self.scored_under

    def undelete(self) -> None:
        if self.deleted:
            place, name, plan, notes = self.deleted.pop()
            self.save(self.unused(name), plan, notes)
            *others, back = self.plans.items()
            self.plans = dict([*others[:place], back, *others[place:]])

    def name_of(self, plan: Plan) -> str | None:
        """The name under which this very question and network are saved."""
        return next((name for name, saved in self.plans.items() if _alike(saved, plan)), None)

    def take_proof(self, plan: Plan) -> None:
        """A plan that was saved while its proof ran on gets the proof too."""
        for name, saved in self.plans.items():
            tighter = plan.gap is not None and (saved.gap is None or plan.gap < saved.gap)
            if tighter and plan.ending and _alike(saved, plan):
                self.plans[name] = plan

    def unused(self, wanted: str) -> str:
        """`wanted`, or `wanted (2)` if that is taken."""
        stem, taken = wanted[: LONGEST_NAME - 6], self._taken()
        names = (wanted if number == 1 else f"{stem} ({number})" for number in count(1))
        return next(name for name in names if name.casefold() not in taken)

    def _taken(self, own: str | None = None) -> set[str]:
        return {*_RESERVED, *(name.casefold() for name in self.plans if name != own)}

    def _free(self, wanted: str, own: str | None = None) -> str:
        if not (name := " ".join(wanted.split())):
            raise InputError("Give the scenario a name.")
        if name != own and name.casefold() in self._taken(own):
            raise InputError(f"The name {name} is taken. Choose another.")
        return name


def _alike(plan: Plan, other: Plan) -> bool:
    first, second = (
        (each.study, each.open_sites, each.solver is None, spelled_out(each))
        for each in (plan, other)
    )
    return first == second
