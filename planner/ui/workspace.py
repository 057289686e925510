"""One visitor's data and settings. It knows nothing of widgets."""

from dataclasses import dataclass, field

from planner.errors import InputError
from planner.goals.verbs import DEFAULT_TIME_LIMIT
from planner.io.demo import load_demo
from planner.io.load import assemble, read_tables
from planner.io.raw import Upload
from planner.io.tables import Table
from planner.scenario import Scenario
from planner.study import Study

OWN = "own"


@dataclass
class Workspace:
    """Bad input never replaces good: `tables` and `own_study` change only on success.

    Attributes:
        city: A demo's name, or `OWN`.
        uploads: By role, the latest file, even if it was refused.
        tables: By role, the latest file that could be read.
        faults: By role, why its latest file was refused; under `study`, why the tables do not
            fit together.
        own_study: The latest study that the tables made.
    """

    city: str = "brooklyn"
    scenario: Scenario = field(default_factory=Scenario)
    solver: str = "auto"
    time_limit: float = DEFAULT_TIME_LIMIT
    crs: str = ""
    uploads: dict[str, Upload] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    faults: dict[str, tuple[str, ...]] = field(default_factory=dict)
    own_study: Study | None = None

    @property
    def study(self) -> Study:
        if self.city == OWN and self.own_study is not None:
            return self.own_study
        return load_demo(self.city)

    def show_own(self) -> None:
        self.city = OWN

    def upload(self, role: str, upload: Upload) -> None:
        self.uploads[role] = upload
        if self._read(role):
            self._assemble()

    def set_crs(self, crs: str) -> None:
        self.crs = crs.strip()
        changed = [role for role in self.uploads if role != "distances" and self._read(role)]
        if changed:
            self._assemble()

    def remove(self, role: str) -> None:
        for by_role in (self.uploads, self.tables, self.faults):
            by_role.pop(role, None)
        if role != "distances":
            self.own_study = None
            self.city = "brooklyn" if self.city == OWN else self.city
        self._assemble()

    def _read(self, role: str) -> bool:
        try:
            self.tables |= read_tables(**{role: self.uploads[role]}, crs=self.crs)
        except InputError as error:
            self.faults[role] = error.faults
            return False
        self.faults.pop(role, None)
        return True

    def _assemble(self) -> None:
        self.faults.pop("study", None)
        if {"zones", "sites"} <= self.tables.keys():
            try:
                self.own_study, self.city = assemble(**self.tables), OWN
            except InputError as error:
                self.faults["study"] = error.faults
