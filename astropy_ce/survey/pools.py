"""Where tasks run: in this process, in worker processes, or on a Dask cluster.

Each `Pool` takes a task and returns a future, so that the rest of a batch need not know which of
the three it has.
"""

import math
import os
import signal
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module, metadata
from typing import Any

import loky
from threadpoolctl import threadpool_limits

from .._version import __version__

# Each worker is given one core, so none of its libraries may start threads of its own.
_ONE_THREAD = dict.fromkeys(
    (
        "BLIS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "NUMBA_NUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)

# How long a worker may outlive a parent that was killed.
_ORPHAN_SECONDS = 0.25

# The user is warned when a cluster has had no workers for this long. A restart takes less.
_UNSTAFFED_SECONDS = 30


class Pool(ABC):
    """Something that runs tasks."""

    #: What a future raises when the worker that ran it died.
    crashes: tuple[type[BaseException], ...] = ()

    @abstractmethod
    def slots(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        """Start a task."""

    def recover(self) -> None:  # noqa: B027 (most pools need nothing)
        """Be ready for tasks again after a crash."""

    def abandon(self, futures: Collection[Future[Any]]) -> None:  # noqa: B027
        """Give up tasks, in a pool that outlives the run."""


class ThisProcess(Pool):
    def slots(self) -> int:
        return 1

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(task())
        return future


class Processes(Pool):
    """Fresh interpreters, which unlike those of `multiprocessing` need no ``__main__`` guard."""

    crashes = (loky.BrokenProcessPool,)

    def __init__(self, n_workers: int) -> None:
        self._n_workers = n_workers
        self._start()

    def _start(self) -> None:
        self._executor = loky.ProcessPoolExecutor(
            self._n_workers, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
        )

    def slots(self) -> int:
        return self._n_workers

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        try:
            return self._executor.submit(task)
        except self.crashes as error:
            future: Future[Any] = Future()
            future.set_exception(error)
            return future

    def recover(self) -> None:
        self.close()
        self._start()
        if self.submit(os.getpid).exception():
            raise OSError("the worker processes die as they start: try with one worker")

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_ORPHAN_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a process's parent never changes
        threading.Thread(target=watch, daemon=True).start()


class Cluster(Pool):
    """A Dask client. Its scheduler places the tasks, and reruns those of a lost worker."""

    def __init__(self, client: Any) -> None:
        from distributed import KilledWorker

        self.crashes = (KilledWorker,)
        self._client = client
        self._had_workers_at = time.monotonic()
        self.slots()
        for worker, version in client.run(
            metadata.version, "astropy_ce", on_error="return"
        ).items():
            # Any other error is a worker leaving, which the scheduler deals with.
            missing = isinstance(version, metadata.PackageNotFoundError)
            if missing or (isinstance(version, str) and version != __version__):
                raise ValueError(
                    f"the Dask worker {worker} has {'no' if missing else version} astropy_ce: "
                    f"install {__version__} on every worker"
                )
        self._executor = client.get_executor(pure=False)

    def slots(self) -> int:
        if self._client.status != "running":
            raise ConnectionError("the Dask client is not connected to its scheduler")
        if slots := sum(self._client.nthreads().values()):
            self._had_workers_at = time.monotonic()
        elif time.monotonic() - self._had_workers_at >= _UNSTAFFED_SECONDS:
            self._had_workers_at = math.inf  # no more warnings until there are workers again
            warnings.warn("the Dask cluster has no workers: waiting for some", stacklevel=1)
        return max(1, slots)  # a cluster may start workers only once it is given a task

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        return self._executor.submit(task)

    def abandon(self, futures: Collection[Future[Any]]) -> None:
        if futures and self._client.status == "running":
            self._executor.shutdown(wait=False)


@contextmanager
def open_pool(workers: int | None, client: Any, n_stars: int) -> Iterator[Pool]:
    """The pool that the arguments of `find_periods` ask for."""
    with ExitStack() as stack:
        if client is not None:
            yield Cluster(client)
        elif workers == 1:
            import_module("scipy.linalg")  # its BLAS can be limited only once it is loaded
            stack.enter_context(threadpool_limits(1))
            yield ThisProcess()
        else:
            yield stack.enter_context(closing(Processes(min(workers or loky.cpu_count(), n_stars))))


@contextmanager
def connect(client: Any) -> Iterator[Any]:
    """Pass on a Dask client or None, or connect to an address for the length of the context."""
    if client is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError(
            "a Dask scheduler needs the dask extra: install astropy_ce with [dask]"
        ) from error
    if isinstance(client, Client):
        yield client
        return
    if not isinstance(client, str) or not client.strip():
        raise ValueError(f"give a Dask Client or its scheduler's address, not {client!r}")
    try:
        connected = Client(client, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {client}: {error}") from error
    with connected:
        yield connected
