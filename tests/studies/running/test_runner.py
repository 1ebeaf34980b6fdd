import os

import psutil
import pytest

from scorer_app.errors import ScorerError
from scorer_app.progress import Cancelled
from scorer_app.studies.running.compute import Compute
from scorer_app.studies.running.jobs import Job
from scorer_app.studies.running.runner import run_jobs
from tests.studies.running.sample_jobs import calls, process_ids, squares

IN_PROCESS = Compute(workers=1)
POOL = Compute(workers=2)


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "checkpoints"


def test_a_run_resumes_at_the_job_where_it_stopped(log, saved):
    jobs = squares(log, 4, n2="fails")
    with pytest.raises(ScorerError, match="It broke"):
        run_jobs(jobs, saved, IN_PROCESS)
    assert calls(log) == [0, 1, 2]
    assert run_jobs(jobs, saved, IN_PROCESS) == [0, 1, 4, 9]
    assert calls(log) == [0, 1, 2, 2, 3]


def test_a_damaged_checkpoint_is_computed_again(log, saved):
    run_jobs(squares(log, 2), saved, IN_PROCESS)
    next(saved.glob("*.json")).write_text('{"res')
    assert run_jobs(squares(log, 2), saved, IN_PROCESS) == [0, 1]
    assert len(calls(log)) == 3


def scaled(settings, progress):
    path, factor = settings
    return int(path.read_text()) * factor


def test_changed_settings_or_files_never_reuse_a_result(tmp_path, saved):
    def run(factor):
        return run_jobs([Job("scale", scaled, (tmp_path / "number", factor))], saved)

    (tmp_path / "number").write_text("3")
    assert (run(2), run(5)) == ([6], [15])
    (tmp_path / "number").write_text("40")
    assert run(2) == [80]


def test_a_killed_local_worker_costs_only_its_job(log, saved):
    assert run_jobs(squares(log, 4, n2="dies"), saved, POOL) == [0, 1, 4, 9]
    assert os.getpid() not in process_ids(log)


def test_workers_that_keep_dying_are_reported(log, saved):
    with pytest.raises(ScorerError, match="keep dying"):
        run_jobs(squares(log, 2, n0="always dies"), saved, POOL)


def test_an_error_from_another_process_has_no_traceback_and_leaves_no_worker(
    log, saved, new_children
):
    with pytest.raises(ScorerError) as caught:
        run_jobs(squares(log, 2, n0="endless", n1="fails"), saved, POOL)
    assert str(caught.value) == "It broke. Mend it."
    assert not new_children()


@pytest.mark.parametrize("compute", [IN_PROCESS, POOL])
def test_local_work_opens_no_socket_and_stops_when_cancelled(log, saved, compute, new_children):
    before = psutil.Process().net_connections("inet")

    def cancel_midway(fraction, activity):
        if fraction == 0.75:
            assert activity == "1 of 2 done: square 1"
            opened = [c for p in process_ids(log) for c in psutil.Process(p).net_connections()]
            opened += psutil.Process().net_connections()
            assert [each for each in opened if each not in before] == []
            raise Cancelled

    with pytest.raises(Cancelled):
        run_jobs(squares(log, 2, n1="endless"), saved, compute, cancel_midway)
    assert not new_children()
    assert [path.suffix for path in saved.iterdir()] == [".json"]
