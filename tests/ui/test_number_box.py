import pytest
from streamlit.testing.v1 import AppTest


def page(limits, value, optional):
    from planner.ui import state

    state.enter(1)
    state.number_box("Box", *limits, optional=optional, **state.bound("box", value, print))


@pytest.mark.parametrize("optional", [False, True])
@pytest.mark.parametrize(
    ("limits", "value"),
    [((1.0, 60.0), 0.5), ((1.0, 60.0), 1e6), ((1.0, 60.0), 15), ((1, 10), 12), ((), -1)],
)
def test_a_box_shows_a_stored_value_whatever_its_limits(limits, value, optional):
    app = AppTest.from_function(page, args=(limits, value, optional), default_timeout=60).run()
    assert not app.exception
    assert app.number_input[0].value == value
