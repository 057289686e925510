"""Which choices survive a wrong alpha or gamma."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.analysis import curves
from planner.answer import Answer
from planner.arrays import Floats
from planner.goals import evaluation
from planner.scenario import Scenario
from planner.study import Study

_LEAST = 1e-3  # of the cost: a saving counts as at least this


@dataclass(frozen=True, eq=False)
class Robustness:
    """`answers` has a plan for each setting. They keep the same rules, so any fits any setting.

    Attributes:
        open_share: By site: the part of the settings whose plan has it open.
        loss: By plan and true setting: the part of the objective, or of the saving, that is lost,
            against the best of all these plans under that setting.
    """

    study: Study
    answers: tuple[Answer, ...]
    open_share: Floats
    loss: Floats

    def safest(self, own: Scenario) -> int:
        """The plan whose worst loss is smallest. Ties go to the lower mean, and then to `own`."""
        others = [answer.scenario != own for answer in self.answers]
        losses = (self.loss.mean(axis=1).round(12), self.loss.max(axis=1).round(12))
        return int(np.lexsort((others, *losses))[0])


def robustness(study: Study, answers: Sequence[Answer]) -> Robustness:
    networks = {answer.open_sites: study.among(answer.open_sites) for answer in answers}
    values = {
        sites: [evaluation.score(study, true.scenario, is_open) for true in answers]
        for sites, is_open in networks.items()
    }
    value = np.array([values[answer.open_sites] for answer in answers])
    best = value.max(axis=0)
    whole = np.abs(best)
    if (
        answers[0].scenario.goal == "cost"
    ):  # a part of the whole cost would make any loss look small
        whole = np.maximum(abs(best + curves.whole(study, answers[0].scenario)), _LEAST * whole)
    open_share = np.mean([networks[answer.open_sites] for answer in answers], axis=0)
    return Robustness(study, tuple(answers), open_share, (best - value) / np.where(whole, whole, 1))
