"""An open night as the window sees it: the one place where views learn of changes."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from scorer_app.errors import ScorerError
from scorer_app.gui.state.cursor import Cursor
from scorer_app.review.display.montage import Montage, Montages
from scorer_app.review.open_night import OpenNight
from scorer_app.review.queue import ReviewQueue
from scorer_app.review.scorers.consensus import sources_of
from scorer_app.review.scorers.opinions import Opinion, other_opinions, resume
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.workspace.history.actions import Action
from scorer_app.workspace.nights import Visit
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.subject_nights import was_visited


class Session(QObject):
    """Holds an open night with its cursor and montage, saves edits, and signals each change."""

    changed = Signal()
    """Anything about the night or the way it is shown."""
    saved = Signal()
    edited = Signal()
    """After `saved`, if the change was the scorer's own and not the result of background work."""
    failed = Signal(object)
    said = Signal(str)
    """A passing remark for the status bar."""
    unsaid = Signal(str)
    """A remark that no longer holds."""
    closed = Signal()

    def __init__(self, night: OpenNight, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.night = night
        self.cursor = Cursor(night.epoch_count, resume(night), self)
        self.montages = Montages(night.workspace.documents)
        self.montage = self.montages.preferred(night.recordings())
        self.suggestions: list[Event] = []
        """Events that a detector found and the scorer has not yet accepted."""
        self.just_learnt: list[int] = []
        """The epochs that changed with the last key that changed any."""
        self.new_actions: Sequence[Action] = ()
        """While `changed` is being emitted: what the log has gained since the last time."""
        self._announced = len(night.stored.log.actions)
        self._compared_key = self._second_source()
        self._earlier: Opinion | None = None
        self._queue: ReviewQueue | None = None
        self._opinions: list[Opinion] | None = None
        self._remark_here = ""
        self.cursor.moved.connect(self._withdraw_remark)

    @property
    def scoring(self) -> Scoring:
        return self.night.scoring

    @property
    def queue(self) -> ReviewQueue:
        if self._queue is None:
            self._queue = ReviewQueue.of(self.night)
        return self._queue

    @property
    def compared(self) -> Opinion | None:
        if self._compared_key is None:
            return None
        if self._opinions is None:
            self._opinions = self.opinions()
        return next((o for o in self._opinions if o.key == self._compared_key), None)

    @property
    def drawn_beside(self) -> Opinion | None:
        """What a person chose to compare with. Staging again only ticks what it changed."""
        return None if (compared := self.compared) is self._earlier else compared

    def opinions(self) -> list[Opinion]:
        """What the open scoring can be compared with."""
        earlier = [self._earlier] if self._earlier and not self.scoring.blind else []
        return [*other_opinions(self.night), *earlier]

    @property
    def annotations(self) -> list[Event]:
        """The recordings' own, on the scoring's clock."""
        placed = map(self.night.on_epochs, self.night.devices)
        events = (event for recording in placed if recording for event in recording.events)
        # A file's annotations may hold someone's stages.
        return [] if self.scoring.blind else list(events)

    def say_here(self, remark: str) -> None:
        """Make a remark that holds only until the cursor moves."""
        self._remark_here = remark
        self.said.emit(remark)

    def edit(self, change: Callable[[], object], *, by_scorer: bool = True) -> bool:
        """Make a change that is saved at once. If it is not, say so and return False."""
        actions = self.night.stored.log.actions
        count = len(actions)
        try:
            change()
        except ScorerError as error:
            self.announce()
            self.failed.emit(error)
            return False
        self.announce()
        if len(actions) > count:
            self.saved.emit()
            if by_scorer:
                self.edited.emit()
        return True

    def announce(self) -> None:
        stored = self.night.stored
        if (blind := stored.blind_scoring) and not self.scoring.blind:
            cause = f"You are scoring this night blind, so “{blind.name}” is open now."
            self._move_to(
                blind, cause, "To end blind scoring, choose Scoring ▸ Reveal the Other Scorings."
            )
        elif self.scoring not in stored.scorings():
            self._move_to(
                stored.main_scoring,
                f"“{self.scoring.name}” was removed, so “{stored.main_scoring.name}” is open now.",
                "The History panel shows who removed it. That person can restore it with Undo.",
            )
        self._queue = self._opinions = None
        # A listener may announce in turn, and those after it must still get these actions.
        outer, self.new_actions = self.new_actions, stored.log.actions[self._announced :]
        self._announced = len(stored.log.actions)
        self.changed.emit()
        self.new_actions = outer

    def catch_up(self) -> None:
        """Show what other windows have saved."""
        # A workspace that has gone says so at the next edit; what is open can still be exported.
        with suppress(ScorerError):
            self.night.refresh()
        self.announce()

    def open_scoring(self, scoring: Scoring) -> None:
        self.night.scoring = scoring
        self.suggestions, self.just_learnt = [], []
        self.remember_place()
        self.compare_with(self._second_source())

    def arrive(self) -> bool:
        """Note that the night has been seen. True if that is news, and could be saved."""
        database, night_id = self.night.workspace.database, self.night.stored.id
        with suppress(ScorerError):
            was_seen = was_visited(database, night_id)
            self.remember_place()
            return not was_seen and was_visited(database, night_id)
        return False

    def remember_place(self) -> None:
        night, visit = self.night.stored, Visit(self.scoring.id, self.cursor.epoch)
        with suppress(ScorerError):
            self.night.workspace.nights.remember_visit(night.id, night.log.author, visit)

    def compare_with(self, key: str | None) -> None:
        self._compared_key = key
        self.announce()

    def compare_with_earlier(self, staging: StoredStaging, shown: Hypnogram) -> None:
        """Show where staging again has changed the night from what was on the screen."""
        self._earlier = Opinion(f"before {staging.id}", f"Before restaging: {staging.name}", shown)
        self.compare_with(self._earlier.key)

    def suggest(self, events: list[Event]) -> None:
        self.suggestions = events
        self.announce()

    def show_montage(self, montage: Montage) -> None:
        self.montage = montage
        self.announce()

    def _withdraw_remark(self) -> None:
        if self._remark_here:
            self.unsaid.emit(self._remark_here)
            self._remark_here = ""

    def _second_source(self) -> str | None:
        """What an open consensus is settled against."""
        return next((each.key for each in sources_of(self.night.stored, self.scoring)[1:]), None)

    def _move_to(self, scoring: Scoring, cause: str, way_out: str) -> None:
        """With a dialog, or the next keys would go into another scoring unnoticed."""
        self.night.scoring, self._compared_key = scoring, None
        self.suggestions, self.just_learnt = [], []
        self.failed.emit(ScorerError(cause, way_out))
