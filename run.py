"""Install Locker Planner into .venv, if that is needed, and run it.

python run.py               the dashboard
python run.py test ...      the tests, with any options for pytest
python run.py ...           any other locker-planner command
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def main(words: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Locker Planner needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    testing = words[:1] == ["test"]
    install("test" if testing else "base")
    if testing:
        os.chdir(ROOT)
    command = [str(PYTHON), "-m", *(["pytest", *words[1:]] if testing else ["planner", *words])]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child to handle
    return subprocess.call(command)


def install(extra: str) -> None:
    """Do nothing if this folder's current requirements are installed already."""
    digest = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamps = {name: ENVIRONMENT / f"installed-{name}-{digest[:12]}" for name in ("test", extra)}
    if PYTHON.exists() and any(stamp.exists() for stamp in stamps.values()):
        return
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    if not PYTHON.exists() or not list(PYTHON.parent.glob("pip*")):
        run(
            [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)],
            "Python could not make .venv. On Debian and Ubuntu, install python3-venv first.",
        )
    for stale in ENVIRONMENT.glob("installed-*"):
        stale.unlink()
    run(
        [
            str(PYTHON),
            "-m",
            "pip",
            "install",
            "--quiet",
            "-e",
            ".[test]" if extra == "test" else ".",
        ],
        "The installation failed; pip says why above. It needs the internet.",
    )
    stamps[extra].touch()


def run(command: "list[str]", advice: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(advice)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
