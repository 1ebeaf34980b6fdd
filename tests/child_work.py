"""Work for a child process. As a script, it is a parent that waits for one."""

import os
import time
from pathlib import Path

from scorer_app.child_process import run_in_child
from scorer_app.errors import ScorerError


def double(number, progress, emit):
    print("noise")
    progress(0.5, "Doubling")
    emit(os.getpid())
    return 2 * number


def fail(error, progress, emit):
    raise ScorerError("Bad.", "Mend it.", Path("x")) if error is None else error


def niceness(*_):
    return os.nice(0)


def threads_and_niceness(*_):
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    pools = {pool["num_threads"] for pool in threadpool_info()}
    return pools, os.environ.get("TF_NUM_INTRAOP_THREADS"), os.nice(0)


def hang(_, progress, emit):
    emit(os.getpid())
    time.sleep(120)


if __name__ == "__main__":
    run_in_child(hang, None, on_event=lambda pid: print(pid, flush=True))
