"""A lab's folder of nights, edits, training signals and models."""

import getpass
from pathlib import Path

import platformdirs

from scorer_app.errors import ScorerError
from scorer_app.workspace.database import Database
from scorer_app.workspace.documents import Documents
from scorer_app.workspace.measurements import Measurements
from scorer_app.workspace.night import Night
from scorer_app.workspace.nights import Nights

DATABASE_NAME = "workspace.sqlite"


def root_of(given: Path | str | None) -> Path:
    """The folder that was asked for, or else the one in the user's data folder."""
    if given:
        return Path(given).expanduser().absolute()
    return platformdirs.user_data_path("sleep-scorer", appauthor=False) / "workspace"


def is_workspace(root: Path) -> bool:
    try:
        return (root / DATABASE_NAME).exists()
    except OSError as error:
        raise ScorerError(
            f"The workspace cannot be opened ({error.strerror}).",
            "Ask its owner to share it, or choose another with --workspace.",
            root,
        ) from error


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Workspace:
    """Created, for its owner's eyes only, if it does not exist. Safe to share between threads."""

    def __init__(self, root: Path | str | None = None, author: str | None = None) -> None:
        self.root = root_of(root)
        self.author = author or login_name()
        if not is_workspace(self.root):
            self._create()
        self.database = Database(self.root / DATABASE_NAME)
        self.nights = Nights(self.database)
        self.documents = Documents(self.database)
        self.measurements = Measurements(self.database)

    def night(self, night_id: int) -> Night:
        return Night(self.database, night_id, self.author)

    def folder(self, name: str) -> Path:
        """A private folder in the workspace, made when first asked for."""
        folder = self.root / name
        try:
            folder.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise ScorerError.unwritable(folder, error) from error
        return folder

    def _create(self) -> None:
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not any(self.root.iterdir()):
                self.root.chmod(0o700)
            (self.root / DATABASE_NAME).touch(mode=0o600)
        except OSError as error:
            raise ScorerError(
                f"A workspace cannot be created here ({error.strerror}).",
                "Choose a folder that you may write to, with --workspace.",
                self.root,
            ) from error
