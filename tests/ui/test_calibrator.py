import io
from dataclasses import replace

import pytest

from planner import Scenario
from planner.calibration import fitting
from planner.io.raw import Upload
from planner.project import archive
from planner.ui import keeper
from planner.ui.calibration import Calibrator
from planner.ui.workspace import Workspace
from tests.calibration.towns import LOGIT, draw, town


def upload(name, table):
    return [Upload(f"{name}.csv", table.to_csv(index=False).encode())]


@pytest.fixture
def own():
    study, space = town(), Workspace()
    for role in ("zones", "sites"):
        space.upload(role, upload(role, getattr(study, role).drop(columns="geometry")))
    space.draft()
    own = Calibrator(space)
    assert own.outcome().simulated
    assert own.outcome().study is not space.study
    for role, rows in zip(("pickups", "home"), draw(study, LOGIT, 2000), strict=True):
        own.upload(role, upload(role, rows))
    return own


def test_a_fit_is_applied_without_fitting_again_and_can_be_undone(own, monkeypatch):
    own.space.ask(p=0, spacing_km=2)
    before, fit = own.space.scenario, own.outcome().fit
    monkeypatch.setattr(fitting, "fit", None)
    own.apply(fit)
    assert own.space.scenario == replace(fit.scenario, segment_column="segment") != before
    assert own.outcome().fit is fit
    own.undo()
    assert own.space.scenario == before
    assert before.alpha == Scenario().alpha


def test_records_come_back_with_the_project(own):
    packed = archive.as_bytes(keeper.as_project(own.space))
    again = Calibrator(keeper.as_workspace(archive.unpack("x", io.BytesIO(packed))))
    assert again.outcome().fit.estimates.equals(own.outcome().fit.estimates)
