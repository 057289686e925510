"""Each browser tab's workspace, and widgets that are views of it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from planner.ui.workspace import Workspace


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    found: Workspace = st.session_state["workspace"]
    return found


def bound(key: str, value: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and passes each change to `store`.

    Streamlit forgets a widget's value when its page is left, so the value lives elsewhere.
    """
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}
