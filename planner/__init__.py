"""Locker Planner: where parcel lockers win the most demand, under real customer choice.

The public interface is the names in `__init__.pyi`, with the attributes that docs/scripting.md
lists. Everything else is internal. Each name is imported on first use,
so that the dashboard's server can start before the solvers have loaded.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
