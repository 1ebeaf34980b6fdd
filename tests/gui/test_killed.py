import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from scorer_app.review.loading import open_files
from scorer_app.sleep.device import Device
from scorer_app.workspace.history.actions import Field
from scorer_app.workspace.workspace import Workspace
from tests.builders import write_edf

KILLS = 200


def labels_before(action, night):
    """The scoring as it was before its last action."""
    labels = night.main_scoring.hypnogram.labels
    for edit in (edit for edit in action.edits if edit.field is Field.LABEL):
        labels[int(edit.key)] = (edit.before or "?").split()[0]
    return labels


@pytest.mark.skipif(sys.platform != "linux", reason="the scorer's processes are forked")
def test_killing_the_window_loses_no_edit_that_it_had_shown_as_saved(tmp_path):
    root, rng = tmp_path / "workspace", random.Random(0)
    noise = np.random.default_rng(0).normal(0, 20, 12_000)
    open_files(Workspace(root), {Device.PSG: write_edf(tmp_path / "n.edf", {"C4": noise}, 20)})
    command = [sys.executable, Path(__file__).with_name("scoring_until_killed.py"), root]
    shown_count, shown, torn = 0, ["?"] * 20, 0

    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as host:
        for seed in range(KILLS):
            print(seed, file=host.stdin, flush=True)
            word, child = host.stdout.readline().split()
            assert word == "ready"
            time.sleep(rng.uniform(0, 0.06))
            os.kill(int(child), signal.SIGKILL)
            for line in iter(host.stdout.readline, "dead\n"):
                _, count, *shown = line.split()
                shown_count = int(count)
            journal = root / "workspace.sqlite-journal"
            torn += journal.exists() and journal.stat().st_size > 0

            workspace = Workspace(root)
            night = workspace.night(1)
            actions, stored = night.log.actions, night.main_scoring.hypnogram
            # One more edit may have reached the disk without having been shown yet.
            assert len(actions) - shown_count in (0, 1)
            unshown = len(actions) > shown_count
            assert shown == (labels_before(actions[-1], night) if unshown else stored.labels)
            assert night.entry.labelled_epochs == stored.by_person.sum()
            assert workspace.database.rows("PRAGMA quick_check")[0][0] == "ok"
            workspace.database.close()
            shown_count, shown = len(actions), stored.labels

    assert shown_count > 0
    assert torn > 0, "no kill fell inside a write, so nothing was proved"
