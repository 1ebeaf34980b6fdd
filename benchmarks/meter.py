"""Run a command, and print its cost and output as JSON: `python meter.py COMMAND ...`. Unix only.

On Linux a process starts with the peak memory of its parent, so a benchmark that has loaded data
cannot measure its own children. This small process stands between them.
"""

import json
import resource
import subprocess
import sys
import time


def main(command: list[str]) -> int:
    began = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    measured = {
        "seconds": time.perf_counter() - began,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        "output": run.stdout,
    }
    print(json.dumps(measured))
    return run.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
