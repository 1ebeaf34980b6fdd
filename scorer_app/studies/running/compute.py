"""Where Dask runs tasks: in this process, in a pool of processes, or on a cluster.

The first two open no socket. Dask itself is imported only when there is something to run.
"""

import multiprocessing
import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from uuid import uuid4

from scorer_app.child_process import limit_threads
from scorer_app.errors import ScorerError

_MOST_DEFAULT_WORKERS = 4
_ATTEMPTS = 3
_CONNECT_S = 10
_FIRST_WORKER_S = 60

Tasks = Sequence[Callable[[], None]]


@dataclass(frozen=True)
class Compute:
    """A cluster's scheduler, or else how many local processes to use; one is this process."""

    scheduler: str | None = None
    workers: int | None = None

    def local_workers(self, task_count: int) -> int:
        # Each worker may hold TensorFlow and a cohort, so memory runs out before cores do.
        return min(task_count, self.workers or min(os.cpu_count() or 1, _MOST_DEFAULT_WORKERS))


LOCAL = Compute()


@contextmanager
def started(tasks: Tasks, compute: Compute, lifeline: Path) -> Iterator[Future[None]]:
    """Start the tasks, which may be run twice, and which stop once the folder `lifeline` is gone.

    Yields the future of them all. Leaving the block stops those that are left, and waits for
    local workers to exit.
    """
    workers = compute.local_workers(len(tasks))
    with ThreadPoolExecutor(1) as background, ExitStack() as stack:
        if compute.scheduler:
            run = stack.enter_context(_cluster(compute.scheduler, lifeline))
        elif workers > 1:
            run = stack.enter_context(_process_pool(workers))
        else:
            run = partial(_compute, scheduler="synchronous")
        stack.callback(shutil.rmtree, lifeline, ignore_errors=True)
        yield background.submit(run, tasks)


def _compute(tasks: Tasks, **options: Any) -> None:
    import dask

    run = uuid4().hex
    # Of independent tasks, Dask starts the one with the highest key first.
    keys = [f"job-{run}-{n:06}" for n in reversed(range(len(tasks)))]
    graph = [dask.delayed(_call)(t, dask_key_name=k) for t, k in zip(tasks, keys, strict=True)]
    try:
        dask.compute(*graph, **options)
    except ScorerError as error:
        # Dask wraps an error from another process in one that prints the traceback.
        raise ScorerError(error.cause, error.way_out, error.path) from None


def _call(task: Callable[[], None]) -> None:
    task()


@contextmanager
def _process_pool(workers: int) -> Iterator[Callable[[Tasks], None]]:
    context = multiprocessing.get_context("spawn")
    watched, held = context.Pipe(duplex=False)
    threads = max(1, (os.cpu_count() or 1) // workers)
    # A pool starts no process until it is given work, and takes none once it is shut down.
    pools = [
        ProcessPoolExecutor(workers, context, _start_worker, (watched, threads))
        for _ in range(_ATTEMPTS)
    ]

    def run(tasks: Tasks) -> None:
        for pool in pools:
            try:
                return _compute(tasks, scheduler="processes", pool=pool, chunksize=1)
            except BrokenProcessPool:
                if held.closed:
                    return None
        raise _workers_keep_dying()

    try:
        with held:
            yield run
    finally:
        # Hanging up ends the workers; waiting for them keeps a late one from writing a result.
        for pool in pools:
            pool.shutdown()
        watched.close()


def _start_worker(parent: Connection, threads: int) -> None:
    """Share the cores, and exit as soon as the parent hangs up or dies."""
    limit_threads(threads)

    def exit_with_parent() -> None:
        with suppress(EOFError, OSError):
            parent.recv_bytes()
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str, shared_folder: Path) -> Iterator[Callable[[Tasks], None]]:
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ScorerError(
            f"No Dask scheduler answers at {address}.",
            "Give the address that `dask scheduler` prints, or leave it out to work locally.",
        ) from error

    def run(tasks: Tasks) -> None:
        try:
            _compute(tasks, scheduler=client.get)
        except KilledWorker as error:
            raise _workers_keep_dying() from error
        except (OSError, CancelledError) as error:
            if client.status == "running":
                raise
            raise ScorerError(
                f"The connection to the Dask scheduler at {address} was lost.",
                "Run the same command again: finished work is kept.",
            ) from error

    with client:
        _check_workers(client, address, shared_folder)
        yield run


def _check_workers(client: Any, address: str, shared_folder: Path) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError as error:
        raise ScorerError(
            f"The Dask scheduler at {address} has no workers.",
            f"Start some: dask worker {address} --nthreads 1 --memory-limit 0 "
            "--dashboard-address 127.0.0.1:0",
        ) from error
    sees_folder = client.run(os.path.isdir, str(shared_folder), on_error="ignore")
    if not all(sees_folder.values()):
        raise ScorerError(
            "A worker of the cluster cannot see this folder.",
            "Choose an output folder that every worker reaches by the same path.",
            shared_folder.parent,
        )


def _workers_keep_dying() -> ScorerError:
    return ScorerError(
        "The workers keep dying, most likely for lack of memory.",
        "Run the same command with fewer workers: finished work is kept.",
    )
