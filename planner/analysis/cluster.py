"""A Dask cluster as the workers of a sweep."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from planner.analysis.sweeps import Workers
from planner.errors import InputError, listing

_PATIENCE_SECONDS = 10
# Dask runs it on each worker, where nothing of this package may be importable.
_HAS_PLANNER = "__import__('importlib.util').util.find_spec('planner') is not None"


@contextmanager
def connected(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'locker-planner[cluster]', "
            "or in a clone: .venv/bin/pip install -e '.[cluster]'"
        ) from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Give its address, such as "
            f"tcp://127.0.0.1:8786, and check that it runs. ({error})"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
        if lacking := [name for name, has in client.run(eval, _HAS_PLANNER).items() if not has]:
            raise InputError(f"Install Locker Planner on these workers: {listing(lacking)}.")
        try:
            yield Workers(
                client.get_executor(pure=False),
                sum(client.nthreads().values()),
                lambda study: client.scatter([study], broadcast=True, hash=False)[0],
            )
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise InputError(
                f"The cluster at {address} lost a worker or its connection. Check that the "
                f"workers have memory enough, and run the sweep again. ({error})"
            ) from error
