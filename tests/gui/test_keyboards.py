"""Key presses as each system reports them for other countries' keyboards."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit

from scorer_app.gui.commands import Command
from scorer_app.gui.keyboard import layouts
from tests.builders import write_edf
from tests.gui.driver import accept

SHIFT, CTRL, ALT, NONE = Qt.ShiftModifier, Qt.ControlModifier, Qt.AltModifier, Qt.NoModifier
# X11's key codes, by what a US keyboard has there.
PLACES = {
    key: code
    for first, row in {
        10: "1234567890-=",
        24: "QWERTYUIOP[]",
        38: "ASDFGHJKL;",
        52: "ZXCVBNM",
    }.items()
    for code, key in enumerate(row, first)
}


@pytest.fixture(autouse=True)
def on_linux(monkeypatch):
    run_on("linux", monkeypatch)


@pytest.fixture
def night(app, tmp_path):
    noise = np.random.default_rng(0).normal(0, 20, 60_000)
    app.open(write_edf(tmp_path / "night.edf", {"C3-M2": noise}, 100))
    app.activate()
    return app


def run_on(platform, monkeypatch):
    system = SimpleNamespace(platform=platform, maxunicode=sys.maxunicode)
    monkeypatch.setattr(layouts, "sys", system)


def press_of(text, place=None, held=NONE, *, scan=0, virtual=0, repeats=False):
    scan = PLACES[place] if place else scan
    return QKeyEvent(QEvent.KeyPress, ord(text.upper()), held, scan, virtual, 0, text, repeats)


def strike(text, place=None, held=NONE, **more):
    target = QApplication.activePopupWidget() or QApplication.focusWidget()
    QApplication.sendEvent(target, press_of(text, place, held, **more))


def name_of(press):
    key = layouts.us_key(press)
    return None if key is None else QKeySequence(key).toString()


@pytest.mark.parametrize(
    ("text", "place", "held", "meant"),
    [
        ("à", "0", NONE, "0"),
        ("é", "2", NONE, "2"),
        ("é", "0", NONE, "0"),  # Czech
        ("É", "2", NONE, "2"),  # Caps Lock
        ("&", "1", CTRL, "Ctrl+1"),
        ("1", "1", SHIFT, "1"),
        ("М", "V", SHIFT, "Shift+V"),
        ("Я", "Z", CTRL | SHIFT, "Ctrl+Shift+Z"),
        ("а", "F", ALT, "Alt+F"),
        ("х", "[", NONE, "["),
        ("Σ", "W", NONE, "W"),
        (";", "Q", NONE, "Q"),  # Greek
        ("'", "W", NONE, "W"),  # Hebrew
        ("ص", "W", NONE, "W"),
        ("w", "Z", NONE, None),  # French: a Latin letter is what its label says.
        ("z", "W", NONE, None),
        (",", "M", NONE, None),
        ("'", "Q", NONE, None),  # Dvorak
        ("ö", "0", NONE, None),  # Hungarian
        ("è", "[", NONE, None),  # Italian
        ("+", "]", NONE, None),  # German
        ('"', "2", SHIFT, None),
        ("!", "1", SHIFT, None),
        ("[", "5", Qt.GroupSwitchModifier, "["),  # French, with AltGr
        ("}", "0", Qt.GroupSwitchModifier, "}"),
        ("(", "5", CTRL | ALT, None),
        ("+", None, Qt.KeypadModifier, None),
        ("+", None, NONE, None),
    ],
)
def test_what_a_key_stands_for(text, place, held, meant):
    assert name_of(press_of(text, place, held)) == meant


@pytest.mark.parametrize(
    ("platform", "field", "codes"),
    [("win32", "scan", (0x02, 0x06, 0x11, 0x32)), ("darwin", "virtual", (0x12, 0x17, 0x0D, 0x2E))],
)
def test_each_system_numbers_its_keys_its_own_way(platform, field, codes, monkeypatch):
    run_on(platform, monkeypatch)
    presses = (press_of(text, **{field: code}) for text, code in zip("+řصة", codes, strict=True))
    assert [name_of(press) for press in presses] == ["1", "5", "W", "M"]


@pytest.mark.parametrize(
    ("typed", "places"),
    [('w&é"(', "Z1235"), ("é+ěšř", "01235"), ("ц123к", "W123R"), ("ς123ρ", "W123R")],
)
def test_each_stage_key_scores_one_epoch(night, typed, places):
    for text, place in zip(typed, places, strict=True):
        strike(text, place)
    assert night.hypnogram.labels[:5] == ["W", "N1", "N2", "N3", "R"]
    assert (night.epoch, night.hypnogram.by_person.sum(), night.session.cursor.page_s) == (5, 5, 30)


def test_keys_that_do_not_say_where_they_lie(night):
    for text in '&é"ěšцкςρ':
        strike(text)
    strike("2", held=SHIFT)
    strike("1", held=Qt.KeypadModifier)
    expected = ["N1", "N2", "N3", "N2", "N3", "W", "R", "W", "R", "N2", "N1"]
    assert (night.hypnogram.labels[:11], night.epoch) == (expected, 11)
    strike("я", held=CTRL)
    assert night.hypnogram.by_person.sum() == 10


def test_the_page_s_length_keeps_its_keys(night):
    cursor = night.session.cursor
    strike("-", "6")  # French
    assert cursor.page_s > 30
    strike("+", "]")  # German
    assert cursor.page_s == 30
    night.window.commands.allow(Command.STAGE_N1, False)
    strike("+", "1")  # Czech
    assert (cursor.page_s, night.hypnogram.by_person.sum()) == (30, 0)


def test_a_held_key_repeats_only_where_its_command_does(night):
    night.window.commands.set_keys({Command.CLEAR: ["Z"]})
    night.press("2", "Left")
    strike("я", "Z", repeats=True)
    assert night.hypnogram.by_person[0]
    strike("я", "Z")
    assert not night.hypnogram.by_person[0]


def test_text_is_typed_as_it_is_and_scores_nothing(night):
    field = QLineEdit(night.page)
    field.show()
    field.setFocus()
    for text, place in zip("é+цς-", "21WW6", strict=True):
        strike(text, place)
    strike("1", "1", SHIFT)
    assert (field.text(), night.hypnogram.by_person.sum()) == ("é+цς-1", 0)


def test_a_key_in_a_dialog_does_not_reach_the_night(night):
    def type_over_the_list(dialog):
        QApplication.sendEvent(dialog.tree, press_of("ц", "W"))
        dialog.reject()

    night.answering(lambda: night.press("Ctrl+K"), once_active(night, type_over_the_list))
    assert not night.hypnogram.by_person.any()


def test_the_digit_after_y_chooses_the_event_s_kind(night):
    strike("ш", "I")
    strike("н", "Y")
    wanted = QApplication.activePopupWidget().actions()[1].text()
    strike("ě", "2")
    (event,) = night.session.scoring.events.values()
    assert f"&2  {event.label}" == wanted
    assert not night.hypnogram.by_person.any()


def test_a_key_chosen_on_one_keyboard_works_on_another(night):
    def give_z_to_rem(dialog):
        dialog.tree.setCurrentItem(dialog.items[Command.STAGE_R])
        dialog.editor.setFocus()
        strike("я", "Z")
        accept(dialog)

    night.answering(lambda: night.press("Ctrl+K"), once_active(night, give_z_to_rem))
    night.press("Z")
    strike("ζ", "Z")
    assert night.hypnogram.labels[:2] == ["R", "R"]


def test_a_character_that_the_user_gave_a_command_keeps_it(night):
    night.window.commands.set_keys({Command.NEXT: ["É"]})
    strike("é", "2")
    assert (night.epoch, night.hypnogram.by_person.sum()) == (1, 0)


def once_active(app, answer):
    def wait_and_answer(dialog):
        app.wait(dialog.isActiveWindow)
        answer(dialog)

    return wait_and_answer
