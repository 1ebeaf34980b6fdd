"""What every benchmark needs: the public data, simulated pairs, and a measured process."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

DATA_ROOT = Path(os.environ.get("SLEEP_SCORER_SHARED", Path(__file__).parents[2] / "shared"))
SCRATCH = Path(tempfile.gettempdir()) / "sleep-scorer-benchmarks"
SLEEP_SCORER = (sys.executable, "-m", "scorer_app")


def shared(*parts: str) -> Path:
    path = DATA_ROOT.joinpath(*parts)
    if not path.exists():
        sys.exit(f"{path} is missing. Set SLEEP_SCORER_SHARED to the folder of public data.")
    return path


def simulated_pair(night: str, *options: object) -> Path:
    """The folder of a pair that `make_pair.py` derives from a real night; made once."""
    words = [str(option) for option in options]
    folder = SCRATCH / f"{night}-{hashlib.sha256(' '.join(words).encode()).hexdigest()[:8]}"
    if not (folder / "truth.json").exists():
        source = shared("data", "sleep-edf", f"{night}-PSG.edf")
        tool = shared("tools", "make_pair.py")
        subprocess.run([sys.executable, tool, source, folder, *words], check=True)
    return folder


def eight_hour_pair() -> Path:
    """Eight hours, with 20 PSG channels at 256 Hz and a simulated headband at 500 Hz."""
    return simulated_pair("ST7152J0", "--psg-rate", 256, "--psg-channels", 20)


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str


def measure_process(*command: object) -> Measured:
    """Run a whole process, imports included. Unix only."""
    meter = [sys.executable, Path(__file__).with_name("meter.py"), *map(str, command)]
    run = subprocess.run(meter, stdout=subprocess.PIPE, text=True, check=False)
    if run.returncode:
        sys.exit(f"{command} failed")
    return Measured(**json.loads(run.stdout))
