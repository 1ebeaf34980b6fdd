import os
import subprocess
import sys
from pathlib import Path

import pytest

from scorer_app.child_process import run_in_child
from scorer_app.errors import ScorerError
from scorer_app.progress import Cancelled
from tests import child_work


def test_result_progress_and_events_come_back_and_stdout_stays_clean(capfd):
    reports, pids = [], []
    assert run_in_child(child_work.double, 21, lambda *p: reports.append(p), pids.append) == 42
    assert (0.5, "Doubling") in reports
    assert pids[0] != os.getpid()
    assert capfd.readouterr().out == ""


def test_errors_come_back():
    with pytest.raises(ScorerError, match=r"x: Bad\. Mend it\."):
        run_in_child(child_work.fail, None)
    with pytest.raises(RuntimeError, match="KeyError"):
        run_in_child(child_work.fail, KeyError("a bug"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no niceness")
def test_only_a_child_in_the_background_gives_way():
    assert run_in_child(child_work.niceness, None) == os.nice(0)
    assert run_in_child(child_work.niceness, None, background=True) == min(os.nice(0) + 10, 19)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no niceness")
def test_a_child_on_few_threads_keeps_its_priority(monkeypatch):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)
    found = run_in_child(child_work.threads_and_niceness, None, threads=1)
    assert found == ({1}, "1", os.nice(0))


def test_a_silent_child_can_be_cancelled(new_children):
    started = []

    def progress(fraction, activity):
        if started:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_in_child(child_work.hang, None, progress, started.append)
    assert not new_children()


def test_the_child_dies_with_a_killed_parent():
    command = [sys.executable, "-m", child_work.__name__]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], **pipes) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        # The child holds the same stderr, which ends only when it is gone too.
        parent.communicate(timeout=60)
