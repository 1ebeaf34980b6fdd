"""Two scorers in two windows run every command in any order, and no promise is broken.

The promises are checked from what a fresh reader sees, and without the rules' own code.
"""

import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from scorer_app.errors import ScorerError
from scorer_app.review.importing import import_scoring
from scorer_app.review.open_night import OpenNight
from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.name import change_scorer
from scorer_app.review.scorers.opinions import other_opinions, start_blind
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.history.actions import ONLY, WHOLE_NIGHT, Field
from scorer_app.workspace.learning.head_starts import HeadStart
from scorer_app.workspace.night import ActigraphyLink
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace

EPOCHS = 4
STAGES = (Stage.N2, Stage.R)


def probabilities(choice):
    doubtful = np.full((EPOCHS, 5), 0.05)
    doubtful[:, STAGES] = (0.45, 0.4) if choice % 2 else (0.4, 0.45)
    return doubtful.astype(np.float32)


def staging(choice):
    return StoredStaging("model", Device.PSG, Hypnogram.from_probabilities(probabilities(choice)))


def span(choice):
    return range(choice % 3, choice % 3 + 1 + choice // 12)


def stage(choice):
    return STAGES[choice % 2]


def imported(choice):
    return Hypnogram.from_stages([stage(choice >> epoch) for epoch in range(EPOCHS)])


def pick(items, choice):
    return list(items)[choice % len(items)]


class Window:
    """Sees the other's changes only when it catches up, or when it saves one of its own."""

    def __init__(self, root, name):
        self.workspace = Workspace(root, name)
        # Nothing here needs to outlast a power cut.
        self.workspace.database.rows("PRAGMA synchronous = OFF")
        self.reopen()

    def reopen(self):
        self.open = OpenNight(self.workspace, self.workspace.night(1), {})
        self.night, self.nights = self.open.stored, self.workspace.nights

    @property
    def scoring(self):
        return self.open.scoring

    def show(self, scoring):
        self.open.scoring = scoring

    def settle(self, choice):
        if opinions := other_opinions(self.open):
            other = pick(opinions, choice)
            self.show(settle(self.night, self.scoring, other, choice % 3, stage(choice))[0])

    def change_event(self, choice):
        for key, event in list(self.scoring.events.items())[:1]:
            self.scoring.change_event(key, replace(event, onset_s=float(choice)))

    def head_start(self, choice):
        if self.scoring.staging:
            self.scoring.use_head_start(
                HeadStart(self.scoring.staging.id, (2,), 100, probabilities(choice))
            )

    def align(self, choice):
        if self.night.is_pair and choice % 3:
            self.night.set_alignment(ClockMap.from_offset(choice))
        elif self.night.is_pair:
            self.night.reject_alignment()

    def rename(self, choice):
        name = self.workspace.author
        change_scorer(self.workspace, name.swapcase(), same_person=bool(choice % 2))
        self.night.log.author = self.workspace.author


IN_A_SCORING = {
    "score": lambda w, c: w.scoring.set_stage(span(c), stage(c)),
    "confirm": lambda w, c: w.scoring.confirm(span(c)),
    "clear": lambda w, c: w.scoring.clear(span(c)),
    "unsure": lambda w, c: w.scoring.toggle_unsure(span(c)),
    "note": lambda w, c: w.scoring.set_note(0, "ab"[c % 2]),
    "summary": lambda w, c: w.scoring.set_summary("ab"[c % 2]),
    "mark event": lambda w, c: w.scoring.add_events([Event(c, 10.0, "Hypopnoea")]),
    "change event": Window.change_event,
    "remove event": lambda w, _: w.scoring.remove_events(list(w.scoring.events)[:1]),
    "lights": lambda w, c: w.scoring.set_lights(bool(c % 2), 10.0 * c),
    "auto-stage": lambda w, c: w.scoring.use_staging(staging(c), learn=True),
    "auto-stage from the list": lambda w, c: w.night.main_scoring.use_staging(staging(c)),
    "learning": lambda w, c: w.scoring.set_learning(bool(c % 2)),
    "head start": Window.head_start,
    "read": lambda w, c: w.scoring.mark_read(c % 3, Stage(w.scoring.hypnogram.stages[c % 3])),
}
ON_THE_SCORINGS = {
    "new": lambda w, c: w.show(w.night.add_scoring("Second", blind=c % 3 == 0)),
    "reveal": lambda w, _: (w.night.blind_scoring or w.scoring).set_blind(False),
    "import": lambda w, c: import_scoring(w.open, imported(c)),
    "settle": Window.settle,
    "make main": lambda w, c: w.night.make_main(pick(w.night.scorings(), c)),
    "remove": lambda w, c: w.night.remove_scoring(pick(w.night.scorings(), c)),
    "sign off": lambda w, _: w.scoring.sign_off(),
    "reopen": lambda w, _: w.scoring.reopen(""),
}
ON_THE_NIGHT = {
    "pair": lambda w, c: w.nights.pair(1, Path("band.edf"), f"band {c % 2}"),
    "detach": lambda w, _: w.nights.detach(1),
    "align": Window.align,
    "flag": lambda w, c: w.night.set_flag(Device.PSG, ["C4"], span(c), bool(c % 2)),
    "channels": lambda w, c: w.night.assign_channels(Device.PSG, {"C4": pick(ChannelKind, c)}, []),
    "actigraphy": lambda w, c: w.night.set_actigraphy(ActigraphyLink(Path("a"), c, "sadeh", "1")),
    "leave out": lambda w, c: w.night.leave_out(pick([None, "fever"], c)),
    "subject": lambda w, c: w.nights.describe(1, "night", f"P{c % 2}"),
    "training": lambda w, c: w.nights.set_in_training(1, bool(c % 2)),
    "scorer's name": Window.rename,
}
COMMANDS = {
    **IN_A_SCORING,
    **ON_THE_SCORINGS,
    **ON_THE_NIGHT,
    "undo": lambda w, _: w.night.log.undo(w.scoring.id),
    "redo": lambda w, _: w.night.log.redo(w.scoring.id),
    "score blind": lambda w, _: start_blind(w.night),
}
LOOKING = {
    "open": lambda w, c: w.show(w.night.blind_scoring or pick(w.night.scorings(), c)),
    "open the newest": lambda w, _: w.show(w.night.scorings()[-1]),
    "catch up": lambda w, _: w.night.refresh(),
    "restart": lambda w, _: w.reopen(),
}


@dataclass(frozen=True)
class Seen:
    """A scoring as a reader sees it."""

    labels: dict
    content: tuple
    signed_by: str | None
    blind_to: str | None
    has_hints: bool
    is_consensus: bool

    @classmethod
    def of(cls, scoring, log):
        hypnogram = scoring.hypnogram
        arrays = (hypnogram.stages, hypnogram.sources, hypnogram.probabilities)
        marks = (hypnogram.events, scoring.notes, scoring.unsure, scoring.summary, scoring.learns)
        return cls(
            {int(e): hypnogram.labels[e] for e in np.flatnonzero(hypnogram.by_person)},
            (*(array.tobytes() for array in arrays), *marks),
            scoring.signed_off_by,
            log.values(scoring.id, Field.BLIND).get(ONLY),
            not set(hypnogram.sources) <= {Source.NONE, Source.CORRECTED},
            bool(scoring.consensus_of),
        )


@dataclass(frozen=True)
class State:
    scorings: dict
    main: int
    signals: tuple
    details: tuple
    history: list

    @classmethod
    def of(cls, night):
        log, entry, main = night.log, night.entry, night.main_scoring
        assert entry.labelled_epochs == main.hypnogram.by_person.sum()
        assert entry.signed_off == bool(main.signed_off_by)
        flags = dict(log.values(WHOLE_NIGHT, Field.FLAG))
        return cls(
            {scoring.id: Seen.of(scoring, log) for scoring in night.scorings()},
            main.id,
            (night.recordings, night.pairing, flags, night.channel_kinds(Device.PSG)),
            (entry.subject, entry.in_training, night.actigraphy, night.left_out),
            list(log.actions),
        )


class TwoScorers(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.reader = Workspace(self.root, "reader")
        self.reader.nights.add(
            Path("a.edf"), "psg", Device.PSG, None, EPOCHS, (Path("b"), "band 0")
        )
        self.watched = self.reader.night(1)
        self.state = State.of(self.watched)
        self.windows = []
        self.given_by = {}
        """Who gave each label of each scoring, by key or by import, while that stands."""

    @initialize(dice=st.randoms(use_true_random=True), second=st.sampled_from(["bo", "bo", "ann"]))
    def sit_down(self, dice, second):
        """Hypothesis's own draws favour the first of a list, and would leave commands untried."""
        self.dice, self.windows = dice, [Window(self.root, "ann"), Window(self.root, second)]
        self.play(*dice.sample(["auto-stage", "score", "import", "mark event", "new"], 3))

    def teardown(self):
        replayed = State.of(self.reader.night(1))
        for workspace in (self.reader, *(window.workspace for window in self.windows)):
            workspace.database.close()
        shutil.rmtree(self.root)
        assert replayed == self.state

    @rule()
    def any_commands(self):
        self.play(*self.dice.choices([*COMMANDS, "restart"], k=3))

    @rule()
    def work_in_a_scoring(self):
        self.play("open", *self.dice.choices(list(IN_A_SCORING), k=2))

    @rule()
    def manage_the_scorings(self):
        self.play(*self.dice.choices(list(ON_THE_SCORINGS), k=2))

    @rule(undos=st.integers(1, 3), redos=st.integers(0, 2))
    def undo_and_redo(self, undos, redos):
        self.play("open", *["undo"] * undos, *["redo"] * redos)

    @rule()
    def one_starts_the_other_joins_in_and_the_first_undoes(self):
        (one, other), choice = self.dice.sample(self.windows, 2), self.dice.randrange(24)
        start = self.dice.choice(["score", "score", "import", "import", "new", "settle"])
        answer = self.dice.choice(["score", "score", "score", "sign off", "remove", "make main"])
        for window, command in ((one, start), (other, answer), (one, "undo")):
            for each in ("catch up", "open the newest", command):
                self.run(window, each, choice)

    def play(self, *commands):
        # Or runs that began with the same seed would go on throwing the same numbers.
        self.dice.seed(f"{self.dice.random()} {commands}")
        window = self.dice.choice(self.windows)
        for command in ("catch up", *commands)[self.dice.randrange(2) :]:
            self.run(window, command, self.dice.randrange(24))

    def run(self, window, command, choice):
        note(f"Window {self.windows.index(window)}: {command} ({choice})")
        if command in LOOKING:
            LOOKING[command](window, choice)
            return
        before, author, opened = self.state, window.workspace.author, window.scoring.id
        saved = False
        with suppress(ScorerError):
            COMMANDS[command](window, choice)
            saved = True
        self.watched.refresh()
        if self.watched.headband_was_changed:
            self.watched = self.reader.night(1)
        after = self.state = State.of(self.watched)

        assert saved or after == before, "what is refused changes nothing"
        assert after.history[: len(before.history)] == before.history
        new = after.history[len(before.history) :]
        assert {action.author for action in new} <= {author}
        assert new or after == before, "every change is in the history"
        if new and window.night.log.actions == after.history:
            shown = {s.id: Seen.of(s, window.night.log) for s in window.night.scorings()}
            assert shown == after.scorings, "what is shown is what is saved"

        check_sign_offs(before, after, command)
        check_blind_scorings(before, after, command, author)
        if command in ("undo", "redo"):
            self.check_colleagues_labels(before, after, author)
        else:
            check_labels(before, after, command, opened)
        self.note_who_gave(before, after, author, command if saved else "", opened, choice)

    def check_colleagues_labels(self, before, after, author):
        for (scoring_id, epoch), giver in self.given_by.items():
            if giver != author and scoring_id in before.scorings:
                assert scoring_id in after.scorings, "undo hid a colleague's work"
                labels = (state.scorings[scoring_id].labels.get(epoch) for state in (before, after))
                assert len(set(labels)) == 1, "undo reached a colleague's label"

    def note_who_gave(self, before, after, author, command, opened, choice):
        if command in ("undo", "redo"):
            self.given_by = {at: giver for at, giver in self.given_by.items() if giver != author}
        for scoring_id, old in before.scorings.items():
            new = after.scorings.get(scoring_id)
            for epoch in range(EPOCHS):
                if new is None or old.labels.get(epoch) != new.labels.get(epoch):
                    self.given_by.pop((scoring_id, epoch), None)
        if command == "settle":
            self.given_by = {at: by for at, by in self.given_by.items() if at[1] != choice % 3}
        if command == "score":
            self.given_by |= {(opened, epoch): author for epoch in span(choice)}


def check_sign_offs(before, after, command):
    for scoring_id, old in before.scorings.items():
        if old.signed_by:
            new = after.scorings[scoring_id]
            assert (new.content, after.signals) == (old.content, before.signals)
            assert new.signed_by == old.signed_by or command == "reopen"
    if before.scorings[before.main].signed_by and command != "reopen":
        assert after.scorings[after.main].signed_by, "the night lost its sign-off"


def check_blind_scorings(before, after, command, author):
    for scoring_id, new in after.scorings.items():
        assert not (new.blind_to and (new.has_hints or scoring_id == after.main))
    for scoring_id, old in before.scorings.items():
        if old.blind_to and old.blind_to != author:
            assert after.scorings[scoring_id] == old
        elif old.blind_to:
            blind_to = after.scorings[scoring_id].blind_to
            assert blind_to or command == "reveal"
            changed = {id for id, new in after.scorings.items() if new != before.scorings.get(id)}
            assert changed <= {scoring_id}, "a blind scorer reached another scoring"
            assert command != "scorer's name" or after.history != before.history


def check_labels(before, after, command, opened):
    """Only a person's key changes a label, and an import only fills a scoring that has none."""
    for scoring_id, old in before.scorings.items():
        new = after.scorings.get(scoring_id)
        if new is None:
            assert command == "remove"
        elif new.labels != old.labels:
            keyed = command in ("score", "confirm", "clear", "settle") and scoring_id == opened
            settled = command == "settle" and new.is_consensus
            assert keyed or settled or (command == "import" and not old.labels)
    for scoring_id in after.scorings.keys() - before.scorings.keys():
        if command == "settle":
            assert before.scorings.items() <= after.scorings.items()
            people = {epoch for seen in before.scorings.values() for epoch in seen.labels}
            assert len(after.scorings[scoring_id].labels.keys() - people) <= 1


TestTwoScorers = TwoScorers.TestCase
TestTwoScorers.settings = settings(max_examples=40, stateful_step_count=30, phases=[Phase.generate])
