"""One visitor's tables and settings for pricing. It knows nothing of widgets."""

from dataclasses import dataclass, field, replace
from typing import Any

from planner.errors import InputError
from planner.io.pricing_columns import PRICING
from planner.io.reading import Memo, Reading
from planner.pricing import loading
from planner.pricing.demo import load_pricing_demo
from planner.pricing.study import PricingStudy
from planner.project.pricing import same_data
from planner.ui.side_files import SideFiles


@dataclass
class Pricer(SideFiles):
    """`unchanged` says why the latest setting was not taken."""

    unchanged: tuple[str, ...] = ()
    _memo: Memo = field(default_factory=Memo)
    _latest: tuple[object, loading.Loaded] | None = None

    @property
    def loaded(self) -> loading.Loaded:
        sources = {role: own for role, own in self.space.records.items() if role in PRICING}
        if self._latest is None or self._latest[0] != sources:
            found, plan = loading.assemble(sources, self._memo), self.space.priced
            if found.study and plan and same_data(found.study, plan.study):
                found = replace(found, study=plan.study)
            elif plan and self._latest and self._latest[1].study is plan.study:
                self.space.priced = None  # its files are gone
            self._memo.forget_unused()
            self._latest = sources, found
        return self._latest[1]

    def files(self) -> dict[str, Reading[Any]]:
        return self.loaded.files

    @property
    def study(self) -> PricingStudy | None:
        """Without files: the data of a project's plan, or else the demo."""
        if self.loaded.files:
            return self.loaded.study
        return self.space.priced.study if self.space.priced else load_pricing_demo()

    def ask(self, name: str, value: object) -> None:
        self.unchanged, changes = (), dict[str, Any]({name: value})
        try:
            self.space.pricing = replace(self.space.pricing, **changes)
        except InputError as error:
            self.unchanged = error.faults
