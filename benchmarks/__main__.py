"""Run every benchmark, or those named: `python -m benchmarks [NAME ...]`."""

import subprocess
import sys
from pathlib import Path

RUNNABLE = 'if __name__ == "__main__":'


def main(names: list[str]) -> str | None:
    scripts = sorted(Path(__file__).parent.glob("[!_]*.py"))
    failed = []
    for name in names or [s.stem for s in scripts if RUNNABLE in s.read_text(encoding="utf-8")]:
        print(f"\n=== {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    return f"Failed: {', '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
