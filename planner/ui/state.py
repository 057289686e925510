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

    Streamlit resets a widget whose range or options change, so those must be part of `key`.
    """
    # Writing an equal value would send it to the browser, and undo a change that is on its way.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {
        "key": key,
        "persist_state": "session",
        "on_change": lambda: store(st.session_state[key]),
    }
