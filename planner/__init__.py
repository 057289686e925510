"""Locker Planner: where parcel lockers win the most demand, under real customer choice.

The names in `__init__.pyi` are the public interface. Everything else is internal. Each is imported
on first use, so that the dashboard's server can start before the solvers have loaded.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
