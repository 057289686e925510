"""Where the dashboard's scripts and the demo data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLE = _PACKAGE / "_bundle"

# A wheel carries them inside the package; a checkout has them beside it.
ROOT = _BUNDLE if _BUNDLE.is_dir() else _PACKAGE.parent
