import pytest

from planner import InputError, Segment
from planner.ui.segment_table import table_of, values_of
from planner.ui.workspace import Workspace


@pytest.fixture
def space():
    space = Workspace(city="new-york")
    space.ask(segment_column="district", segments={"bronx": {"alpha": 2}})
    return space


def edited(space, *cells):
    table = table_of(space, space.scenario, ["Bronx", "Queens"])
    for row, name, value in cells:
        table.loc[row, name] = value
    space.ask(**values_of(table, space.scenario))
    return space.scenario


def test_cells_become_the_scenarios_values_and_empty_rows_are_dropped(space):
    assert edited(space).segments == (Segment("Bronx", alpha=2),)
    now = edited(space, (0, "power", 0.5), (1, "alpha", None), (2, "outside_weight", 3))
    assert (now.power, now.segments) == (0.5, (Segment("Queens", outside_weight=3),))


def test_the_newer_kind_of_home_delivery_counts(space):
    assert edited(space, (0, "outside_weight", 7)).outside_weight == 7
    now = edited(space, (0, "outside_km", 0.2))
    assert (now.outside_weight, now.outside_km) == (None, 0.2)
    with pytest.raises(InputError, match="Segment Queens: give outside_km or outside_weight"):
        edited(space, (2, "outside_km", 1), (2, "outside_weight", 1))


def test_segments_stay_with_their_city(space):
    space.city = "brooklyn"
    assert space.scenario.segments == ()
    space.city = "new-york"
    assert space.scenario.segments == (Segment("bronx", alpha=2),)
