"""Print the systems and Python versions on which every dependency has a wheel: `make platforms`.

It only asks the package index, so it says what installs, and not what has been run.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).absolute().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
PINNED = ("--constraints", "packaging/constraints.txt", "--group", "dev")


@dataclass(frozen=True)
class System:
    """A system by its name in the manual and in uv."""

    name: str
    target: str
    macos: str = ""


# Each floor, with the step below it.
SYSTEMS = (
    System("Linux x86-64, glibc 2.17", "x86_64-manylinux_2_17"),
    System("Linux x86-64, glibc 2.28", "x86_64-manylinux_2_28"),
    System("Linux ARM, glibc 2.38", "aarch64-manylinux_2_38"),
    System("Linux ARM, glibc 2.39", "aarch64-manylinux_2_39"),
    System("Windows x86-64", "x86_64-pc-windows-msvc"),
    System("Windows ARM", "aarch64-pc-windows-msvc"),
    System("macOS 12, Apple silicon", "aarch64-apple-darwin", "12.0"),
    System("macOS 13, Apple silicon", "aarch64-apple-darwin", "13.0"),
    System("macOS 14, Apple silicon", "aarch64-apple-darwin", "14.0"),
    System("macOS 12, Intel", "x86_64-apple-darwin", "12.0"),
    System("macOS 13, Intel", "x86_64-apple-darwin", "13.0"),
)


def resolved(system: System, python: str, *options: str) -> str | None:
    """The packages that would be installed, or `None` if one has no wheel."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", *options]
    command += ["--python-platform", system.target, "--python-version", python]
    command += ["--only-binary", ":all:", "--no-header", "--no-annotate", "--no-python-downloads"]
    macos = {"MACOSX_DEPLOYMENT_TARGET": system.macos} if system.macos else {}
    run = subprocess.run(command, cwd=ROOT, env=os.environ | macos, capture_output=True, text=True)
    if run.returncode and "No solution found" not in run.stderr:
        sys.exit(run.stderr)
    return None if run.returncode else run.stdout


def verdict(system: System, python: str) -> str:
    if (packages := resolved(system, python)) is None:
        return "no"
    remarks = ["yes"]
    if "\ntensorflow==" not in packages:
        remarks.append("no TensorFlow")
    if resolved(system, python, *PINNED) is None:
        remarks.append("not `make setup`")
    return ", ".join(remarks)


def main() -> None:
    print(f"| System | {' | '.join(PYTHONS)} |\n|{' --- |' * (len(PYTHONS) + 1)}")
    with ThreadPoolExecutor(len(PYTHONS)) as pool:
        for system in SYSTEMS:
            verdicts = pool.map(verdict, [system] * len(PYTHONS), PYTHONS)
            print(f"| {system.name} | {' | '.join(verdicts)} |", flush=True)


if __name__ == "__main__":
    main()
