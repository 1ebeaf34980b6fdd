"""A lab's folder of nights, edits, training signals and models."""

import getpass
from contextlib import suppress
from pathlib import Path

import platformdirs

from scorer_app.errors import ScorerError
from scorer_app.workspace.database import Database
from scorer_app.workspace.documents import Documents
from scorer_app.workspace.logged_nights import LoggedNights
from scorer_app.workspace.measurements import Measurements
from scorer_app.workspace.night import Night
from scorer_app.workspace.rights import follow_rights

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
            "Ask its owner to share it, or choose another workspace (--workspace).",
            root,
        ) from error


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Workspace:
    """The folder that holds a lab's nights, edits and models.

    Created, for its owner's eyes only, if it does not exist. Safe to share between threads.
    """

    def __init__(self, root: Path | str | None = None, author: str | None = None) -> None:
        self.root = root_of(root)
        self.author = author or login_name()
        self.is_author_named = bool(author)
        """False while the login name stands in for a scorer's."""
        if not is_workspace(self.root):
            self._create()
        self.database = Database(self.root / DATABASE_NAME)
        self.nights = LoggedNights(self.database, lambda: self.author)
        self.documents = Documents(self.database)
        self.measurements = Measurements(self.database)

    def night(self, night_id: int) -> Night:
        return Night(self.database, night_id, self.author)

    def folder(self, *names: str) -> Path:
        """A folder in the workspace, made with the workspace's rights when first asked for."""
        folder = self.root
        for name in names:
            folder /= name
            try:
                with suppress(FileExistsError):
                    folder.mkdir(mode=0o700)
                    self.share(folder)
            except OSError as error:
                raise ScorerError.unwritable(folder, error) from error
        return folder

    def share(self, path: Path) -> None:
        """Give a new file, or a folder and all in it, the rights that the workspace has."""
        try:
            for each in (path, *path.rglob("*")):
                follow_rights(each, self.database.path)
        except OSError as error:
            raise ScorerError.unwritable(path, error) from error

    def _create(self) -> None:
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not any(self.root.iterdir()):
                self.root.chmod(0o700)
            (self.root / DATABASE_NAME).touch(mode=0o600)
        except OSError as error:
            raise ScorerError(
                f"A workspace cannot be created here ({error.strerror}).",
                "Check that its drive is connected, or choose a folder that you may write to "
                "(--workspace).",
                self.root,
            ) from error
