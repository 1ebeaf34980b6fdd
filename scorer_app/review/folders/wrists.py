"""Giving each night the wrist file that covers it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from scorer_app.actigraphy.placement import place_by_clock
from scorer_app.actigraphy.scoring import Method
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import read_activity, read_activity_around
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.review.folders.found import FoundNight, Skipped
from scorer_app.review.open_night import OpenNight
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.night import ActigraphyLink

_KEPT_FILES = 4
_UNPLACED = (
    "Its dates cover none of this subject's new nights. Attach it to a night with File ▸ Attach "
    "Actigraphy."
)


class Wrists:
    """The wrist files of one intake. A person's nights follow one another, so each is read once."""

    def __init__(self, nights: Sequence[FoundNight]) -> None:
        self._offers = Counter(path for night in nights for path in night.wrist_files)
        self._read = lru_cache(_KEPT_FILES)(read_activity)
        self._faults: dict[Path, Skipped] = {}
        self._used: set[Path] = set()

    @property
    def skipped(self) -> list[Skipped]:
        return [fault for path, fault in self._faults.items() if path not in self._used]

    def attach(self, night: OpenNight, paths: Sequence[Path]) -> None:
        """Attach a wrist file to the night.

        The first that fits. What is attached already stays, unless its file has grown since.
        """
        held = night.stored.actigraphy
        if held and not held.path.exists():
            if moved := next((p for p in paths if fingerprint([p]) == held.fingerprint), None):
                self._used.add(moved)
                night.stored.set_actigraphy(replace(held, path=moved))
                return
            paths = [path for path in paths if path.name == held.path.name]
        elif held:
            paths = [path for path in paths if path == held.path]
        for path in paths:
            try:
                link = self._link(night, path)
            except ScorerError as error:
                self._faults[path] = Skipped.because(error, path)
                continue
            if link is None:
                self._faults[path] = Skipped(path, _UNPLACED)
                continue
            self._used.add(path)
            if held is None or held.fingerprint != link.fingerprint:
                night.stored.set_actigraphy(link)
            return

    def _link(self, night: OpenNight, path: Path) -> ActigraphyLink | None:
        recording = night.primary
        try:
            activity = self._read(path)
        except AmbiguousDates:
            activity = read_activity_around(path, recording.start)
        placement = place_by_clock(activity, recording.start, recording.duration_s)
        # Without clocks to go by, only a file that is this night's alone is taken.
        if placement.is_guess or (placement.warnings and self._offers[path] > 1):
            return None
        for warning in placement.warnings:
            night.notify(warning)
        return ActigraphyLink(path, placement.offset_s, Method.LSTM.value, fingerprint([path]))
