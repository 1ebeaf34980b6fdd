"""Running work in a process of its own, so that neither its crash nor its imports reach ours."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress

Argument = TypeVar("Argument")
Result = TypeVar("Result")

Emit = Callable[[Any], None]
"""Hands something picklable, such as a point of a loss curve, to whoever watches."""

_POLL_S = 0.1
_EXIT_S = 2
_BACKGROUND_NICENESS = 10
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "TF_NUM_INTRAOP_THREADS")


def ignore_event(event: object) -> None:
    """The `Emit` of a caller that does not watch."""


def run_in_child(
    work: Callable[[Argument, Progress, Emit], Result],
    argument: Argument,
    progress: Progress = no_progress,
    on_event: Emit = ignore_event,
    *,
    background: bool = False,
    threads: int | None = None,
) -> Result:
    """Return what the module-level `work` returns in a spawned child, or raise its error.

    `progress` is also called while the child is silent, so cancelling is prompt. However this
    call ends, the child is gone. In the `background`, it gives way to other programs. With
    `threads`, it keeps its priority, and leaves them the other cores.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    niceness = _BACKGROUND_NICENESS if background else 0
    child = context.Process(target=_serve, args=(theirs, niceness, threads), daemon=True)
    try:
        child.start()
    except OSError as error:
        raise _stopped(f"could not be started ({error.strerror})") from error
    theirs.close()
    try:
        with ours:
            result: Result = _watch(ours, (work, argument), progress, on_event)
            child.join(_EXIT_S)
            return result
    finally:
        child.kill()
        child.join()
        child.close()


def limit_threads(threads: int) -> None:
    """Keep this process's arithmetic to so many threads, unless its environment sets a number."""
    if "OPENBLAS_NUM_THREADS" not in os.environ:
        threadpool_limits(threads, "blas")  # NumPy may have been loaded already.
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, str(threads))


def _watch(pipe: Connection, job: object, progress: Progress, on_event: Emit) -> Any:
    latest = (0.0, "Starting")
    # A child that is dead already shows below, as the end of the pipe.
    with suppress(OSError):
        pipe.send(job)
    while True:
        progress(*latest)
        try:
            if not pipe.poll(_POLL_S):
                continue
            kind, content = pipe.recv()
        except (EOFError, OSError) as error:
            raise _stopped("was stopped from outside, or ran out of memory") from error
        if kind == "progress":
            latest = content
        elif kind == "event":
            on_event(content)
        elif kind == "error":
            raise content
        else:
            return content


def _serve(pipe: Connection, niceness: int, threads: int | None) -> None:
    _settle_in(niceness)
    if threads is not None:
        limit_threads(threads)
        # Or TensorFlow runs as many operations side by side as there are cores.
        os.environ.setdefault("TF_NUM_INTEROP_THREADS", "1")
    lock = threading.Lock()

    def send(kind: str, content: object) -> None:
        with lock:
            pipe.send((kind, content))

    try:
        work, argument = pipe.recv()
        result = work(argument, lambda *p: send("progress", p), lambda e: send("event", e))
        send("result", result)
    except ScorerError as error:
        send("error", error)
    except MemoryError:
        send("error", _stopped("ran out of memory"))
    except Exception:
        # As text: unpickling the error itself could import TensorFlow into the parent.
        with suppress(OSError):
            send("error", RuntimeError(f"The child process failed.\n{traceback.format_exc()}"))


def _settle_in(niceness: int) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Ctrl-C reaches the parent too, which ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The parent sees a daemon, and ends it on exit; a daemon could not start workers of its own.
    multiprocessing.current_process().daemon = False
    with suppress(OSError):
        os.dup2(2, 1)  # The parent's stdout may be for JSON alone.
    if sys.platform != "win32":
        os.nice(niceness)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _stopped(what_happened: str) -> ScorerError:
    return ScorerError(
        f"The process that does the work {what_happened}.",
        "Nothing was lost. Close other programs, then try again.",
    )
