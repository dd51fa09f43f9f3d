"""Running a job on a Dask cluster whose machines all see the files at the same paths."""

import multiprocessing
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any

from chord_extract.batch.discovery import Input
from chord_extract.batch.job import Job, Outcome
from chord_extract.batch.local import TICK_SECONDS
from chord_extract.batch.worker import Worker
from chord_extract.threads import limit_blas_threads
from chordfit import ChordfitError, __version__

_CONNECT_SECONDS = 10
_FEWEST_IN_FLIGHT = 1000

_this_thread = threading.local()


def run_on_cluster(job: Job, inputs: Iterable[Input], address: str) -> Generator[Outcome | None]:
    """Like `run_locally`. Paths must be absolute."""
    in_flight: dict[Any, Input] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    with _connect(address) as client:
        most = max(_FEWEST_IN_FLIGHT, 4 * sum(client.nthreads().values()))

        def collect() -> Iterator[Outcome | None]:
            if client.status != "running":
                raise ChordfitError(f"lost the scheduler at {address}; run again to go on")
            try:
                future = finished.get(timeout=TICK_SECONDS)
            except Empty:
                yield None
            else:
                yield _outcome(future, in_flight.pop(future))

        for item in inputs:
            if outcome := job.without_work(item):
                yield outcome
                continue
            while len(in_flight) >= most or not finished.empty():
                yield from collect()
            future = client.submit(_run, job, item, __version__, pure=False)
            in_flight[future] = item
            future.add_done_callback(finished.put)
        while in_flight:
            yield from collect()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise ChordfitError('--scheduler needs Dask: pip install ".[cluster]"') from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ChordfitError(f"no Dask scheduler answers at {address}: {error}") from error


def _outcome(future: Any, item: Input) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except (Exception, CancelledError) as error:  # noqa: BLE001 - whatever the far side raised
        return Outcome(item.path, "failed", f"the cluster could not run it: {error!r}")
    return outcome


def _run(job: Job, item: Input, version: str) -> Outcome:
    """Runs on the cluster, and hands the input to a process of ours that may safely crash."""
    if version != __version__:
        reason = f"a worker has chordfit {__version__}, but this machine has {version}"
        return Outcome(item.path, "failed", reason, ends_run=True)
    if not hasattr(_this_thread, "worker"):
        limit_blas_threads()
        # Dask marks its workers as daemons, which may not have children. Ours exit with them.
        multiprocessing.current_process().daemon = False
        _this_thread.worker = Worker("spawn")
    worker: Worker = _this_thread.worker
    worker.begin(job, item)
    while (outcome := worker.poll()) is None:
        worker.connection.poll(TICK_SECONDS)
    return outcome
