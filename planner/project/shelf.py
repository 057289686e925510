"""Work that is saved as it goes, in the user's data folder.

Each tab has a manifest of its own. All of an owner's manifests share one folder of parts, which
never change. A save writes the parts that are new, and then replaces the manifest in one step.
"""

import hashlib
import os
import re
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import platformdirs

from planner.errors import InputError
from planner.io import saving
from planner.project import layout, manifest, parts
from planner.project.manifest import DamageError
from planner.project.project import Project

FOLDER_VARIABLE = "LOCKER_PLANNER_DATA"

_PART = re.compile(r"data/[0-9a-f]{32}[.a-z0-9]*")
_RULES = ("pin", "ban", "keep", "spacing_km", "district_min", "district_max")
_SLIGHT_KEPT = 3
_GRACE_SECONDS = 3600  # a part may be younger than the manifest that is about to name it


@dataclass(frozen=True)
class Work:
    """What a manifest holds, in short. One that cannot be read has `fault` instead."""

    key: str
    saved: datetime
    title: str = ""
    scenarios: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    ruled: bool = False  # it has rules, or a network that was chosen by hand
    fault: str | None = None

    @property
    def slight(self) -> bool:
        """It holds only settings, on the demo."""
        return not (self.scenarios or self.files or self.title or self.ruled or self.fault)


class Shelf:
    """The work of one visitor, who is known by a secret; or else that of this computer's user."""

    def __init__(self, secret: str | None = None) -> None:
        owner = hashlib.sha256(secret.encode()).hexdigest()[:32] if secret else "local"
        usual = platformdirs.user_data_dir("locker-planner", appauthor=False)
        self.folder = Path(os.environ.get(FOLDER_VARIABLE) or usual) / "work" / owner

    @staticmethod
    def new_key() -> str:
        return uuid.uuid4().hex

    def save(self, key: str, text: bytes, files: parts.Parts) -> None:
        """`text` and `files` are from `layout.store`."""
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            (self.folder / "data").mkdir(exist_ok=True)
            for name, pieces in files.items():
                path = self.folder / name
                if path.exists() and path.stat().st_size == sum(map(len, pieces)):
                    path.touch()
                    continue
                with saving.replacing(path) as file:
                    file.writelines(pieces)
        except OSError as error:
            raise InputError(f"{self.folder} cannot be written: {error.strerror}.") from error
        saving.write(self._path(key), text)

    def load(self, key: str) -> Project:
        def read(name: str, _: int = 0) -> bytes:
            try:
                return (self.folder / name).read_bytes()
            except OSError as error:
                raise DamageError(f"{name} cannot be read ({error.strerror})") from error

        if not self._path(key).exists():
            raise InputError("That work was continued or deleted in another tab. Refresh the page.")
        return layout.restore("That work", lambda: read(self._path(key).name), read)

    def works(self) -> list[Work]:
        """The latest first."""
        found = filter(None, map(self.work, (path.stem for path in self._manifests())))
        return sorted(found, key=lambda work: work.saved, reverse=True)

    def work(self, key: str) -> Work | None:
        try:
            saved = datetime.fromtimestamp(self._path(key).stat().st_mtime)
            stored = manifest.parse(self._path(key).read_bytes(), "It")
        except OSError:
            return None
        except (DamageError, InputError) as error:
            return Work(key, saved, fault=str(error))
        files = stored.dashboard.inputs.files if stored.dashboard else []
        names = tuple(scenario.name for scenario in stored.scenarios)
        controls = stored.dashboard.controls if stored.dashboard else manifest.Controls()
        rules = (values for place, values in controls.values.items() if place.startswith("city:"))
        ruled = bool(controls.picks) or any(own.get(name) for own in rules for name in _RULES)
        return Work(key, saved, stored.title, names, tuple(f.uploads[0].name for f in files), ruled)

    def delete(self, key: str) -> None:
        with suppress(OSError):
            self._path(key).unlink()

    def tidy(self, grace: float = _GRACE_SECONDS) -> None:
        """Drop old slight work, and the files that no work needs."""
        for work in [work for work in self.works() if work.slight][_SLIGHT_KEPT:]:
            self.delete(work.key)
        with suppress(OSError):  # then nothing is known to be spare
            texts = (path.read_text("utf-8", "replace") for path in self._manifests())
            needed = {self.folder / name for text in texts for name in _PART.findall(text)}
            for path in {*self.folder.glob("data/*"), *self.folder.glob(".*.part")} - needed:
                if path.stat().st_mtime < time.time() - grace:
                    path.unlink()

    def _manifests(self) -> list[Path]:
        return list(self.folder.glob("*.json"))

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.json"
