"""One visitor's data and settings. It knows nothing of widgets."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

from planner.answer import Answer
from planner.errors import InputError, listing
from planner.goals.verbs import evaluate, plan_from
from planner.io.demo import DEMOS, load_demo
from planner.io.draft import Draft, Progress, assemble
from planner.io.formats import bundles
from planner.io.inputs import Inputs
from planner.io.raw import Upload
from planner.io.reading import Memo
from planner.io.source import Source
from planner.plan import Plan
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.project.manifest import Way, WhatIf
from planner.project.parts import same_data
from planner.project.project import CURRENT
from planner.scenario import Scenario
from planner.solving.control import DEFAULT_TIME_LIMIT
from planner.study import Study
from planner.ui.job import Request
from planner.ui.portfolio import Portfolio
from planner.ui.settings import Settings, spelled_out

OWN, SAVED = "own", "saved"

_STEPS_KEPT = 20
_POINTS_KEPT = 400
_PLAIN_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".json")


@dataclass
class Workspace:
    """Bad input never replaces good: `own_study` changes only on success, and `undo` goes back.

    Attributes:
        city: A demo's name, `OWN` or `SAVED`.
        inputs: The files and their settings. `draft()` says what they come to.
        measure: The chosen way to distances: `straight`, `streets` or `distances`.
        refusal: Why the latest change was not made.
        own_study: The latest study that the inputs made.
        saved_study: That of a reopened scenario, if it is neither that one nor a demo.
        current: The solver's plan for the present settings, as last seen.
        shown: The same, or the network that is chosen by hand.
        held: A reopened plan, to be shown without solving.
        restored_inputs: Those that came with a project. They stand for its `own_study`, even if
            they would read differently here.
        set_aside: By way to distances: its file or its factor, while another way is chosen.
        records: The files of the Calibrate and Pricing pages, by role.
        pricing, priced: The Pricing page's settings, and its plan as last seen.
        pricing_reported: That plan is in the reports.
    """

    city: str = "brooklyn"
    settings: Settings = field(default_factory=Settings)
    time_limit: float = DEFAULT_TIME_LIMIT
    inputs: Inputs = field(default_factory=Inputs)
    measure: Way = "straight"
    refusal: tuple[str, ...] = ()
    own_study: Study | None = None
    saved_study: Study | None = None
    portfolio: Portfolio = field(default_factory=Portfolio)
    what_if: WhatIf = field(default_factory=WhatIf)
    current: Plan | None = None
    shown: Plan | None = None
    held: Plan | None = None
    restored_inputs: Inputs | None = None
    set_aside: dict[Way, Inputs] = field(default_factory=dict)
    records: dict[str, Source] = field(default_factory=dict)
    pricing: PricingScenario = field(default_factory=PricingScenario)
    priced: PricingPlan | None = None
    pricing_reported: bool = False
    _found: WeakKeyDictionary[Study, dict[Scenario, Answer]] = field(
        default_factory=WeakKeyDictionary
    )
    _earlier: deque[tuple[Inputs, Way]] = field(default_factory=lambda: deque(maxlen=_STEPS_KEPT))
    _memo: Memo = field(default_factory=Memo)
    _draft: Draft | None = None

    @property
    def study(self) -> Study:
        own = {OWN: self.own_study, SAVED: self.saved_study}
        return own.get(self.city) or load_demo(self.city)

    @property
    def cities(self) -> dict[str, str]:
        own = {OWN: "Your data"} if self.own_study else {}
        return DEMOS | own | ({SAVED: "Saved data"} if self.saved_study else {})

    @property
    def request(self) -> Request:
        solver = self.settings.solvers[self.settings.goal]
        return Request(self.study, self.scenario, solver, self.time_limit)

    @property
    def comparable(self) -> list[str]:
        """The names of the saved plans, and one for the plan on screen unless it is saved."""
        folio = self.portfolio
        unsaved = self.shown is not None and folio.name_of(self.shown) is None
        return list(dict.fromkeys([*folio.plans, *[CURRENT] * unsaved]))

    @property
    def scenario(self) -> Scenario:
        return self.settings.scenario(self.city, self.study)

    def ask(self, **values: Any) -> None:
        """Set fields of the scenario."""
        self.settings.change(self.city, self.study, **values)

    def take(self, plan: Plan | None) -> None:
        """Note the solver's latest plan for the present settings."""
        self.current = self.shown = plan
        if self.settings.by_hand:
            picked = self.settings.picked(self.city, self.study)
            self.shown = evaluate(self.study, self.scenario, picked)
        if plan is not None:
            self.portfolio.take_proof(plan)
            found = self.found(plan.study)
            if plan.ending:
                found[plan.scenario] = Answer.of(plan).after(found.get(plan.scenario))

    def take_nothing(self) -> None:
        """The present settings allow no plan, not even one that is chosen by hand."""
        self.current = self.shown = None

    def forget_outdated(self) -> None:
        """Drop the current plan if the settings have moved on without it."""
        if (plan := self.current) and (plan.study, plan.scenario) != (self.study, self.scenario):
            self.current = self.shown = None

    def reopen(self, plan: Plan) -> None:
        """Go back to a plan's data and settings, and show it without solving."""
        study = plan.study
        if study is self.own_study:
            self.city = OWN
        elif study.demo in DEMOS and study is load_demo(study.demo):
            self.city = study.demo
        else:
            self.city, self.saved_study = SAVED, study
        self.settings.adopt(self.city, plan)
        if plan.solver is not None:
            answer = replace(Answer.of(plan), scenario=self.scenario)
            if self.scenario != spelled_out(plan):  # then it is only a start
                answer = replace(answer, bound=None, ending=None)
            held = plan_from(study, answer)
            self.held = None if held.violations else held

    def found(self, study: Study) -> dict[Scenario, Answer]:
        """What has been solved on a study. A sweep adds to it from its own thread."""
        found = self._found.setdefault(study, {})
        for scenario in list(found)[:-_POINTS_KEPT]:
            del found[scenario]
        return found

    def points(self) -> dict[Study, dict[Scenario, Answer]]:
        """`found`, for the studies that a project holds anyway."""
        saved = (plan.study for plan in self.portfolio.plans.values())
        studies = (self.study, self.own_study, self.saved_study, *saved)
        return {study: self.found(study) for study in studies if study}

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def show_own(self) -> None:
        self.city = OWN

    def draft(self, progress: Progress | None = None) -> Draft:
        """Reads and measures whatever has changed since the last call."""
        if self._draft is None or self._draft.inputs is not self.inputs:
            draft = assemble(self.inputs, self._memo, progress)
            if self.inputs is self.restored_inputs:
                draft.study = draft.study and (self.own_study or draft.study)
                self._draft, self.own_study = draft, self.own_study or draft.study
                return draft
            if self._take_spare_ids(draft):
                draft = assemble(self.inputs, self._memo, progress)
            self._draft = draft
            if draft.study is not None:
                saved = (plan.study for plan in self.portfolio.plans.values())
                draft.study = next((s for s in saved if same_data(s, draft.study)), draft.study)
                self.own_study, self.city = draft.study, OWN
            elif self.inputs.zones is None or not (self.inputs.sites or self.inputs.candidates):
                self.own_study = None
                self.city = "brooklyn" if self.city == OWN else self.city
        return self._draft

    def change(self, **settings: Any) -> None:
        """Set fields of `inputs`."""
        with self._refusing():
            changed = replace(self.inputs, **settings)
            self._earlier.append((self.inputs, self.measure))
            self.inputs, self.restored_inputs = changed, None

    def undo(self) -> None:
        """After a refused change, there is only its message to take back."""
        if self._earlier and not self.refusal:
            self.inputs, self.measure = self._earlier.pop()
        self.refusal = ()

    def use_zones_as_demand(self) -> None:
        if self.inputs.zones:
            self.change(zones=None, demand=Source(self.inputs.zones.data), pairs={})

    def measure_by(self, way: Way) -> None:
        """What belongs to the other ways is set aside, and comes back with them."""
        names = {"straight": "detour", "streets": "streets", "distances": "distances"}
        own = names[self.measure]
        self.set_aside[self.measure] = Inputs(**{own: getattr(self.inputs, own)})
        back = self.set_aside.get(way, Inputs())
        self.change(**{name: getattr(back, name) for name in names.values()})
        self.measure = self.measure if self.refusal else way

    def upload(self, role: str, files: Iterable[Upload]) -> None:
        """Sites add up. Any other file takes the place of the one before it."""
        earlier = [source for own, source in self.inputs.files() if own == role]
        uploads = bundles.grouped(files, (s.data for s in earlier if isinstance(s.data, Upload)))
        with self._refusing():
            if role == "sites":
                self.change(sites=_with_sites(earlier, uploads))
            elif uploads:
                sources = _by_role(role, uploads)
                answers = {"pairs": {}, "zero_missing": False}  # they were about the earlier file
                self.change(**sources, **(answers if role in ("zones", "demand") else {}))

    def adjust(self, data: object, **settings: Any) -> None:
        """Set fields of the source that holds `data`. Columns to choose add to the earlier ones."""
        with self._refusing():
            for role, source in self.inputs.files():
                if source.data is data:
                    self.change(**self._swapped(role, source, adjusted(source, settings)))

    def remove(self, data: object) -> None:
        for role, source in self.inputs.files():
            if source.data is data:
                pairs = {} if role in ("zones", "demand") else self.inputs.pairs
                self.change(**self._swapped(role, source, None), pairs=pairs)

    def _swapped(self, role: str, old: Source, new: Source | None) -> dict[str, Any]:
        if role != "sites":
            return {role: new}
        sources = (new if source is old else source for source in self.inputs.sites)
        return {role: tuple(filter(None, sources))}

    def _take_spare_ids(self, draft: Draft) -> bool:
        """Scripts may rely on numbered rows, but on the page a likely id is always better."""
        before = self.inputs
        for file in draft.files:
            if spare := getattr(file.result, "spare_id", None):
                named = adjusted(file.source, {"columns": {"id": spare}})
                self.inputs = replace(self.inputs, **self._swapped(file.role, file.source, named))
        return self.inputs is not before

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        self.refusal = ()
        try:
            yield
        except InputError as error:
            self.refusal = error.faults


def adjusted(source: Source, settings: dict[str, Any]) -> Source:
    if "layer" in settings:  # another table, to which little that was said applies
        status = source.status if isinstance(source.status, str) else None
        return Source(source.data, status=status, **settings)
    columns = {**source.columns, **settings.get("columns", {})}
    if "encoding" in settings:  # it may spell the headers differently
        columns = {name: own for name, own in columns.items() if own is None or own.isascii()}
    return replace(replace(source, **settings), columns=columns)


def _with_sites(sources: Sequence[Source], uploads: Sequence[Upload]) -> tuple[Source, ...]:
    """A file takes the place only of its own earlier parts, as two files may share a name."""

    def contents(upload: Upload) -> set[tuple[str, bytes]]:
        return {(part.name, part.data) for part in (upload, *upload.parts)}

    result = list(sources)
    for upload in uploads:
        for place, old in enumerate(result):
            # One with a layer chosen may be coming again for another layer.
            if (
                isinstance(old.data, Upload)
                and contents(old.data) <= contents(upload)
                and not old.layer
            ):
                result[place] = replace(old, data=upload)
                break
        else:
            result.append(Source(upload))
    return tuple(result)


def _by_role(role: str, uploads: Sequence[Upload]) -> dict[str, Source]:
    """Zones may come together with their table of demand."""
    if len(uploads) == 1:
        return {role: Source(uploads[0])}
    tables = [upload for upload in uploads if bundles.suffix(upload.name) in _PLAIN_TABLES]
    maps = [upload for upload in uploads if upload not in tables]
    if role in ("zones", "demand") and len(tables) == len(maps) == 1:
        return {"zones": Source(maps[0]), "demand": Source(tables[0])}
    raise InputError(
        f"The {role} come from one file, but these are {len(uploads)}: "
        f"{listing(upload.name for upload in uploads)}. Load one of them."
    )
