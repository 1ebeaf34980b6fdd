# PyInstaller's recipe for the stand-alone application: `make app`.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from scorer_app import __version__

ROOT = Path(SPECPATH).parent
# PyInstaller converts it for Windows and macOS. On Linux the desktop entry gives the icon.
ICON = None if sys.platform == "linux" else str(ROOT / "resources/icons/sleep-scorer.png")


def is_shipped(module):
    return ".tests" not in module


analysis = Analysis(
    [str(ROOT / "scorer_app/__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / folder), f"scorer_app/{folder}") for folder in ("docs", "resources")),
        *((str(ROOT / file), "scorer_app") for file in ("LICENSE", "README.md")),
        (str(ROOT / "LICENSE"), "."),
        (str(ROOT / "docs/reference/licences.md"), "."),
        # MNE imports lazily, by way of its stub files; Dask reads its defaults from YAML.
        *collect_data_files("mne", excludes=["data/fsaverage", "data/helmets", "icons"]),
        *collect_data_files("dask"),
        *collect_data_files("distributed"),
        *copy_metadata("dask"),
        *copy_metadata("tf2onnx"),
    ],
    hiddenimports=[
        *collect_submodules("scorer_app"),
        *collect_submodules("mne", is_shipped),
        *collect_submodules("tf2onnx"),
        *collect_submodules("distributed.http", is_shipped),
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
    ],
    excludes=["tkinter", "pytest", "mypy", "hypothesis", "yasa", "numba", "llvmlite", "lightgbm"],
)
archive = PYZ(analysis.pure)


def program(name, console):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=ICON)


# Windows and macOS need one program without a console for the window, and one with for commands.
programs = [program("sleep-scorer", console=True)]
if sys.platform != "linux":
    programs.insert(0, program("Sleep Scorer", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="sleep-scorer")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Sleep Scorer.app",
        icon=ICON,
        bundle_identifier="app.sleep-scorer",
        version=__version__,
        info_plist={"NSHighResolutionCapable": True, "LSBackgroundOnly": False},
    )
