"""The demo's subject: a synthetic week at home, taken in as a study's nights are."""

from functools import cache

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.auto_staging import ModelLoader
from scorer_app.review.folders.found import FoundNight
from scorer_app.review.folders.taking_in import take_in
from scorer_app.review.intake import demo
from scorer_app.signals.synthetic.night import write_edf
from scorer_app.signals.synthetic.week import plan_week, write_wrist
from scorer_app.workspace.workspace import Workspace

DEMO_SUBJECT = "SYNTHETIC"

_MADE = ("setting", "demo_week")


def has_demo_week(workspace: Workspace) -> bool:
    """Whether it was made and its files are there. Nights that were removed stay removed."""
    return bool(workspace.documents.get(*_MADE)) and (workspace.root / "demo/wrist.csv").exists()


def add_demo_week(
    workspace: Workspace, load: ModelLoader, progress: Progress = no_progress
) -> None:
    """Make the demo week, and take it in.

    The same nights each time, so one that was cancelled goes on where it stopped.
    """
    folder, week, load = workspace.folder("demo"), plan_week(demo.DEMO_EPOCHS), cache(load)
    write_wrist(week, wrist := folder / "wrist.csv")
    for done, night in enumerate(week):
        share = part_of(progress, done / len(week), (done + 1) / len(week))
        share(0, "Generating a synthetic week")
        if not (path := folder / f"synthetic-night-{night.number}.edf").exists():
            write_edf(night.record(), path)
        name = f"Demo week, night {night.number}"
        found = FoundNight(name, DEMO_SUBJECT, headband=path, wrist_files=(wrist,))
        for taken in take_in(workspace, None, [found], load, part_of(share, 0.4, 1)).taken:
            workspace.nights.mark_synthetic(taken.night_id)
    workspace.share(folder)
    workspace.documents.put(*_MADE, True)
