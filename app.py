"""The dashboard's navigation. Start it with `locker-planner`."""

import streamlit as st

from planner.ui import preloading

preloading.wait()

# No icons: Streamlit would fetch them from the internet.
st.navigation(
    [
        st.Page("pages/plan.py", title="Plan", default=True),
        st.Page("pages/data.py", title="Data"),
        st.Page("pages/sensitivity.py", title="Sensitivity"),
        st.Page("pages/compare.py", title="Compare"),
        st.Page("pages/calibrate.py", title="Calibrate"),
        st.Page("pages/pricing.py", title="Pricing"),
    ],
    position="top",
).run()
