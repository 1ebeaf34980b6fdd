import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from scorer_app.cli.main import main
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.sleep.device import Device
from tests.builders import hypnogram_of, write_edf

RUN_AND_WATCH_SOCKETS = """
import json, socket, sys

seen = []
sys.addaudithook(lambda event, _: event.startswith("socket.") and seen.append(event))
from scorer_app.cli.main import main

for command in json.loads(sys.argv[1]):
    assert main(command) == 0, command
assert seen == [], seen
socket.socket().close()
assert seen, "the hook is blind"
"""


def test_a_night_s_work_opens_no_socket(pair, synthetic, tmp_path):
    psg, headband = str(pair[Device.PSG]), str(pair[Device.HEADBAND])
    write_scoring(synthetic.hypnogram, tmp_path / "scored.csv")
    commands = [
        ["stage", psg, "-o", "staged.csv"],
        ["add", psg, "--headband", headband, "--hypnogram", "scored.csv", "--subject", "Ada"],
        ["report", psg, "--hypnogram", "staged.csv", "-o", "report.pdf"],
        ["models"],
        ["backup", "-o", "backup.zip"],
    ]
    child = [sys.executable, "-c", RUN_AND_WATCH_SOCKETS, json.dumps(commands)]
    subprocess.run(child, cwd=tmp_path, check=True)


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path, monkeypatch):
    recording = write_edf(tmp_path / "夜.edf", {"C4-M1": np.arange(6000) % 50}, 100)
    write_scoring(hypnogram_of("W N2"), scored := tmp_path / "scored.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["add", str(recording), "--hypnogram", str(scored), "--subject", "Ada"]) == 0
    sys.stdout.seek(0)
    assert "Added \\u591c" in sys.stdout.read()


def test_a_path_that_the_system_refuses_is_bad_input(cli, tmp_path):
    outcome = cli("stage", tmp_path / ("long" * 100), "-o", tmp_path / "out.csv")
    assert (outcome.code, "longlong" in outcome.err) == (2, True)


@pytest.mark.skipif(os.name != "posix", reason="named pipes are POSIX's")
def test_an_output_never_takes_the_place_of_a_pipe_or_a_device(cli, tmp_path):
    write_scoring(hypnogram_of("W N2"), tmp_path / "scored.csv")
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    assert cli("convert", tmp_path / "scored.csv", "-o", pipe).code == 2
    assert pipe.is_fifo()
