"""Run every benchmark, or those named: `python -m benchmarks [NAME ...]`."""

import subprocess
import sys

NAMES = (
    "launch",
    "window",
    "growth",
    "home_study",
    "reading",
    "alignment",
    "flags",
    "off_the_head",
    "staging_speed",
    "staging_accuracy",
    "staging_transfer",
    "learning",
    "mismatch",
    "retraining",
    "retraining_methods",
    "retraining_window",
    "actigraphy",
    "oximetry",
    "report",
)


def main(names: list[str]) -> str | None:
    failed = []
    for name in names or NAMES:
        print(f"\n=== {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    return f"Failed: {', '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
