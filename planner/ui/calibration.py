"""One visitor's records, their fit, and applying it. It knows nothing of widgets."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from planner.calibration import fitting, simulation
from planner.calibration.result import APPLIED, Calibration
from planner.choice import segments
from planner.errors import InputError
from planner.io import records
from planner.io.column import plain
from planner.io.columns import RECORDS
from planner.io.demo import load_demo
from planner.io.labels import titles_of
from planner.io.reading import Memo, Reading
from planner.io.records import Records
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.side_files import SideFiles

Values = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """
    Attributes:
        study: That of the fit. For an example beside the visitor's own data, it is a demo.
        faults: Why there is no fit, unless a file's own faults say so.
    """

    study: Study
    fit: Calibration | None = None
    simulated: bool = False
    faults: tuple[str, ...] = ()


@dataclass
class Calibrator(SideFiles):
    """
    Attributes:
        chosen: The column of segments, if the visitor has chosen one here. Empty for none.
        before: The settings that the applied fit took the place of.
    """

    chosen: str | None = None
    before: Values | None = None
    _study: Study | None = None
    _memo: Memo = field(default_factory=Memo)
    _columns: list[str] = field(default_factory=list)
    _latest: tuple[object, Values, Outcome] | None = None

    def _follow_study(self) -> Study:
        if (study := self.space.study) is not self._study:
            self._columns = [
                title
                for title in titles_of(study.zones)
                if title not in ("id", "name")
                and 0 < len(segments.names_in(study, title)) <= fitting.MOST_SEGMENTS
            ]
            self._memo, self.chosen, self.before, self._study = Memo(), None, None, study
        return study

    def files(self) -> dict[str, Reading[Records]]:
        study, own, crs = self._follow_study(), self.space.records, self.space.inputs.crs
        read = {r: records.read(self._memo, r, own[r], study, crs) for r in RECORDS if r in own}
        self._memo.forget_unused()
        return read

    @property
    def columns(self) -> list[str]:
        """The zones' columns that can name segments."""
        self._follow_study()
        return self._columns

    @property
    def column(self) -> str:
        columns, own = self.columns, plain(self.space.scenario.segment_column)
        if self.chosen is not None:
            return self.chosen
        return next((title for title in columns if plain(title) == own), "")

    def outcome(self) -> Outcome:
        """Fits anew only if the files or the settings have changed, other than by `apply`."""
        files, study, column = self.files(), self.space.study, self.column
        if "pickups" not in files and not study.demo:
            return _example()
        given = self.space.scenario
        if plain(column) != plain(given.segment_column):
            given = replace(given, segment_column=column, segments=())
        asked = (study, column, *files.values())
        if self._latest:
            earlier, values, outcome = self._latest
            if earlier == asked and (values == _values(given) or self._has(outcome)):
                return outcome
        outcome = _fitted(study, given, files)
        self._latest = asked, _values(given), outcome
        return outcome

    def changes(self, fit: Calibration) -> Values:
        """The settings that `apply` sets."""
        values, now = _values(fit.scenario), self.space.scenario
        if not values["segment_column"]:
            values["segment_column"] = now.segment_column
        if now.cover_segments and plain(values["segment_column"]) != plain(now.segment_column):
            values["cover_segments"] = ()  # they are names from the other column
        return values

    def is_applied(self, fit: Calibration) -> bool:
        now = self.space.scenario
        return all(getattr(now, name) == value for name, value in self.changes(fit).items())

    def _has(self, outcome: Outcome) -> bool:
        return outcome.fit is not None and self.is_applied(outcome.fit)

    def apply(self, fit: Calibration) -> None:
        changes, now = self.changes(fit), self.space.scenario
        self.before = {name: getattr(now, name) for name in changes}
        self.space.ask(**changes)

    def undo(self) -> None:
        if self.before:
            self.chosen = self.column
            self.space.ask(**self.before)
        self.before = None


def _values(scenario: Scenario) -> Values:
    return {name: getattr(scenario, name) for name in APPLIED}


def _fitted(study: Study, given: Scenario, files: dict[str, Reading[Records]]) -> Outcome:
    try:
        if "pickups" not in files:
            fit = fitting.from_files(study, simulation.demo_records(study), given)
            return Outcome(study, fit, simulated=True)
        if (pickups := files["pickups"].result) is None:
            return Outcome(study)
        home = files["home"].result if "home" in files else None
        return Outcome(study, fitting.fit(study, given, pickups, home))
    except InputError as error:
        return Outcome(study, faults=error.faults)


@cache
def _example() -> Outcome:
    return _fitted(load_demo(), Scenario(), {})
