"""Where the bundled models, icons and manual are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def bundled_root() -> Path:
    """The folder of `resources/` and `docs/`: the package once installed, or else the checkout."""
    return _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent


def resource_path(*parts: str) -> Path:
    return bundled_root().joinpath("resources", *parts)
