# PyInstaller's recipe for the stand-alone application: `make app`.
import re
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from scorer_app import __version__
from scorer_app.training.tensorflow_loading import tensorflow_installed

ROOT = Path(SPECPATH).parent
# PyInstaller converts it for Windows and macOS. On Linux the desktop entry gives the icon.
ICON = None if sys.platform == "linux" else str(ROOT / "resources/icons/sleep-scorer.png")


def is_shipped(module):
    return ".tests" not in module


def licence_texts(modules):
    """Entries that put the licences of Python, and of these modules' packages, in `licences/`."""
    owners = metadata.packages_distributions()
    names = {name for module in modules for name in owners.get(module.split(".")[0], ())}
    for name in sorted(names - {"sleep-scorer"}):
        for file in metadata.files(name):
            is_text = file.suffix not in (".py", ".pyc", ".h")
            if is_text and re.search("licen[cs]e|copying|notice", str(file), re.IGNORECASE):
                yield f"licences/{name}/{file}", str(file.locate()), "DATA"
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        for file in Path(folder).glob("LICENSE.txt"):
            yield "licences/Python/LICENSE.txt", str(file), "DATA"


analysis = Analysis(
    [str(ROOT / "scorer_app/__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / folder), f"scorer_app/{folder}") for folder in ("docs", "resources")),
        *((str(ROOT / file), "scorer_app") for file in ("LICENSE", "README.md")),
        *((str(ROOT / file), "licences") for file in ("LICENSE", "docs/reference/licences.md")),
        # Qt's wheels come without theirs.
        (str(ROOT / "packaging/qt-licence"), "licences/Qt"),
        # MNE imports lazily, by way of its stub files; Dask reads its defaults from YAML.
        *collect_data_files("mne", excludes=["data/fsaverage", "data/helmets", "icons"]),
        *collect_data_files("dask"),
        *collect_data_files("distributed"),
        *copy_metadata("dask"),
        *(copy_metadata("tf2onnx") if tensorflow_installed() else ()),
    ],
    hiddenimports=[
        *collect_submodules("scorer_app"),
        *collect_submodules("mne", is_shipped),
        *collect_submodules("tf2onnx"),
        *collect_submodules("distributed.http", is_shipped),
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
    ],
    # Nothing uses readline, and it is under the GPL.
    excludes=["readline", "tkinter", "yasa"],
)
analysis.datas += licence_texts(name for name, *_ in analysis.pure)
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
