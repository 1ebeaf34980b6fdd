from dataclasses import replace

import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.importing import import_events, import_scoring
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.statistics import lights_of
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of

APNOEA = Event(61.5, 14.0, "Obstructive apnea", "Flow", (("SpO2Nadir", "88"),))


def reopened(night, workspace):
    return Workspace(workspace.root, workspace.author).night(night.id).main_scoring


def test_an_event_comes_back_with_its_kind_channel_and_values(night, workspace):
    (key,) = night.main_scoring.add_events([APNOEA])
    assert reopened(night, workspace).events == {key: APNOEA}


def test_an_event_stored_as_three_values_opens_with_its_kind(night, workspace):
    night.main_scoring.add_events([Event(5, 20, "Hypopnea without arousal")])
    assert night.log.actions[-1].edits[0].after == [5, 20, "Hypopnea without arousal"]
    assert reopened(night, workspace).hypnogram.events[0].kind is EventKind.HYPOPNOEA


@pytest.mark.parametrize(
    ("changed", "description"),
    [
        (replace(APNOEA, onset_s=100), "Move Obstructive apnea"),
        (replace(APNOEA, onset_s=55.5, duration_s=20), "Resize Obstructive apnea"),
        (APNOEA.retyped("Hypopnoea"), "Change Obstructive apnea to Hypopnoea"),
    ],
)
def test_a_change_to_an_event_is_one_action(night, changed, description):
    scoring = night.main_scoring
    (key,) = scoring.add_events([APNOEA])
    scoring.change_event(key, changed)
    assert scoring.hypnogram.events == (changed,)
    assert night.log.undo(scoring.id).description == description
    assert scoring.events == {key: APNOEA}


def test_lights_cannot_be_moved_past_each_other_or_retyped(night):
    scoring = night.main_scoring
    scoring.set_lights(False, 30)
    scoring.set_lights(True, 200)
    mark = scoring.events["Lights off"]
    with pytest.raises(ScorerError, match="must come after"):
        scoring.change_event("Lights off", replace(mark, onset_s=250))
    with pytest.raises(ScorerError, match="cannot be exchanged"):
        scoring.change_event("Lights off", mark.retyped("Arousal"))


def test_importing_again_completes_the_events_held_and_doubles_none(night):
    scoring = night.main_scoring
    scoring.add_events([Event(61.5, 14.0, "Obstructive apnea")])
    imported = replace(hypnogram_of("N2 " * 10), events=(APNOEA,))
    for _ in range(2):
        scoring.import_hypnogram(imported, "night.xml")
        assert scoring.hypnogram.events == (APNOEA,)


def events_alone(*events):
    return replace(hypnogram_of("? " * 10), events=events)


def test_a_file_of_events_again_neither_doubles_nor_restores_what_was_corrected(night, workspace):
    opened, scoring = OpenNight(workspace, night, {}), night.main_scoring
    events = [replace(APNOEA, onset_s=onset_s) for onset_s in (30.0, 90.0, 150.0, 210.0)]
    import_events(opened, events_alone(*events[:3]))
    moved, removed, _ = scoring.events
    scoring.change_event(moved, replace(APNOEA, onset_s=33.0))
    scoring.remove_events([removed])
    import_events(opened, events_alone(*events))
    assert [event.onset_s for event in scoring.hypnogram.events] == [33, 150, 210]
    assert "2 events that someone has changed or removed" in " ".join(opened.notices)

    while night.log.undo(scoring.id):
        pass
    import_events(opened, events_alone(*events))
    assert scoring.hypnogram.events == tuple(events)


def test_lights_that_a_person_set_outlast_an_import_which_is_still_known_again(night, workspace):
    opened, scoring = OpenNight(workspace, night, {}), night.main_scoring
    scoring.set_lights(False, 60)
    lights = (Event(0, 0, "Lights off"), Event(270, 0, "Lights on"))
    for _ in range(2):
        import_scoring(opened, replace(hypnogram_of("N2 " * 10), events=lights))
        assert (lights_of(scoring.hypnogram), night.scorings()) == ((60, 270), [scoring])
    assert "different lights-off" in opened.notices[0]


def test_a_blind_scoring_takes_no_file_of_events(night, workspace):
    opened = OpenNight(workspace, night, {})
    opened.scoring = night.add_scoring("Blind", blind=True)
    with pytest.raises(ScorerError, match="blind"):
        import_events(opened, events_alone(APNOEA))
    assert not opened.scoring.events


def test_the_summary_is_kept_and_undone(night, workspace):
    night.main_scoring.set_summary("Snored.\n<b>Loudly</b> ")
    assert reopened(night, workspace).summary == "Snored.\n<b>Loudly</b>"
    night.log.undo(night.main_scoring.id)
    assert night.main_scoring.summary == ""
