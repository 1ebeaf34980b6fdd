"""A real `dask scheduler` and two `dask worker`s, all on the loopback address."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest
from distributed import Client
from matplotlib.figure import Figure

from scorer_app.studies.request import StudyRequest
from scorer_app.studies.run_study import run_study
from scorer_app.studies.running.compute import Compute
from scorer_app.training.settings import TrainingSettings
from tests.studies.cohorts import write_folder

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@dataclass
class Cluster:
    address: str
    workers: dict[str, subprocess.Popen]


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture
def cluster(tmp_path):
    processes, card = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
        yield Cluster(address, {n: start("worker", address, "--name", n, *options) for n in "ab"})
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda figure, path: path.touch())
    folder = write_folder(tmp_path / "nights", people=4)

    def study(name, compute):
        training = TrainingSettings(options={"trees": 5})
        where = {"folder": folder, "output": tmp_path / name, "compute": compute}
        request = StudyRequest(
            study="cross-validate", architecture="trees", training=training, **where
        )
        return run_study(request)

    local = study("local", Compute(workers=1))
    with Client(cluster.address, set_as_default=False) as client, ThreadPoolExecutor() as pool:
        client.wait_for_workers(2, timeout=300)
        remote = pool.submit(study, "remote", Compute(cluster.address))
        checkpoints = tmp_path / "remote" / "checkpoints"
        wait_for(lambda: remote.done() or list(checkpoints.glob("running-*/*")))
        busy = next(address for address, tasks in client.processing().items() if tasks)
        cluster.workers[client.scheduler_info()["workers"][busy]["name"]].kill()
        assert len(list(checkpoints.glob("*.json"))) < 4
        assert remote.result() == local

    model = next(checkpoints.glob("*.sleepmodel"))
    for name, *where in [("here", "--workers", 1), ("there", "--scheduler", cluster.address)]:
        assert cli("stage", folder, "-o", tmp_path / name, "--model", model, *where).code == 0
    here, there = (sorted((tmp_path / name).glob("*.csv")) for name in ("here", "there"))
    assert len(there) == 4
    assert [path.read_bytes() for path in there] == [path.read_bytes() for path in here]
