"""Cross-validates the wrist LSTM by person beside the classic rules, then trains it on everyone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.lstm import ActivityModel
from scorer_app.actigraphy.resampling import states_from, uncounted_epochs
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.activity import Activity, State, States
from scorer_app.sleep.agreement import Agreement
from scorer_app.staging.model_files.archive import SUFFIX, write_model_file
from scorer_app.studies.actigraphy.scores import (
    FIGURES,
    RULES,
    Scorer,
    agreement_of,
    figures_of,
    in_two_minutes,
    row_of,
    split_people,
    summary_of,
)
from scorer_app.studies.codes import Codes
from scorer_app.studies.results import ResultsFolder, plain
from scorer_app.studies.running.compute import LOCAL, Compute
from scorer_app.studies.running.jobs import Job
from scorer_app.studies.running.runner import run_jobs
from scorer_app.training.actigraphy.cohort import LabelledActivity, NightFiles, read_night
from scorer_app.training.actigraphy.training import (
    LstmSettings,
    front_end_for,
    train_activity_model,
    wake_threshold,
)

STUDY = "actigraphy-lstm"
AS_RECORDED = "as-recorded"


@dataclass(frozen=True)
class _Fold:
    training: tuple[NightFiles, ...]
    test: tuple[NightFiles, ...]
    settings: LstmSettings


def run_lstm_study(
    nights: Sequence[NightFiles],
    output: Path,
    settings: LstmSettings,
    *,
    folds: int = 5,
    credit: str = "",
    compute: Compute = LOCAL,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Run the wrist LSTM's study, and write the tables, a figure and the model into `output`."""
    codes = Codes()
    nights = codes.of_wrists(nights)
    cohort = [read_night(files) for files in nights]
    groups = split_people(nights, groups=folds, seed=settings.seed, needed=folds)
    folder = ResultsFolder.create(output)
    jobs = [
        Job(f"fold {number}", _run_fold, _fold_without(people, nights, settings))
        for number, people in enumerate(groups, 1)
    ]
    share = folds / (folds + 1)
    confusions = run_jobs(jobs, folder.checkpoints, compute, part_of(progress, 0, share))
    by_fold = [
        {(c, m): Agreement(np.array(fold[c][m])) for c in fold for m in fold[c]}
        for fold in confusions
    ]
    pooled = {key: sum((fold[key] for fold in by_fold[1:]), by_fold[0][key]) for key in by_fold[0]}
    overall = figures_of(pooled[AS_RECORDED, "lstm"])

    model = train_activity_model(cohort, settings, part_of(progress, share, 1))
    data = replace(model.manifest.training_data, credit=credit)
    manifest = replace(model.manifest, training_data=data, figures=plain({"by_person": overall}))
    write_model_file(replace(model, manifest=manifest), folder.path / f"actigraphy{SUFFIX}")

    _write_tables(folder, pooled, by_fold)
    warnings = (warning for night in cohort for warning in night.warnings)
    everyone = {night.person for night in nights}
    results = {
        "overall": overall,
        "methods": {
            condition: {method: figures_of(pooled[condition, method]) for method in methods}
            for condition, methods in confusions[0].items()
        },
        "folds": [
            figures_of(fold[AS_RECORDED, "lstm"])
            | {"train_people": sorted(everyone - set(people)), "test_people": people}
            for fold, people in zip(by_fold, groups, strict=True)
        ],
        "summary": summary_of({m: pooled[c, m] for c, m in pooled if c == AS_RECORDED}),
        "warnings": [*map(codes.hide, warnings), *codes.write_key(output)],
    }
    return folder.finish(STUDY, settings, settings.seed, results)


def _fold_without(people: list[str], nights: Sequence[NightFiles], settings: LstmSettings) -> _Fold:
    training = tuple(night for night in nights if night.person not in people)
    return _Fold(training, tuple(night for night in nights if night.person in people), settings)


def _run_fold(fold: _Fold, progress: Progress) -> dict[str, dict[str, Any]]:
    """Confusion matrices by condition and method."""
    training, test = ([read_night(f) for f in files] for files in (fold.training, fold.test))
    scorers = {
        "lstm": ActivityModel(train_activity_model(training, fold.settings, progress)).score,
        "logistic": _logistic_regression(training, fold.settings.sleep_found),
        **RULES,
    }
    conditions = {
        AS_RECORDED: test,
        "2-minute-epochs": [in_two_minutes(night) for night in test],
        "after-sleep-onset": [_after_sleep_onset(night) for night in test],
    }
    return {
        condition: {name: agreement_of(s, nights).confusion.tolist() for name, s in scorers.items()}
        for condition, nights in conditions.items()
    }


def _after_sleep_onset(night: LabelledActivity) -> LabelledActivity:
    """Without the wake that opens a night, which is the easiest to guess."""
    begun = np.maximum.accumulate(night.states == State.SLEEP)
    return replace(night, states=np.where(begun, night.states, State.UNSCORED).astype(np.int8))


def _logistic_regression(training: Sequence[LabelledActivity], sleep_found: float) -> Scorer:
    """The baseline that the LSTM must beat: the same input and threshold rule, with no memory."""
    from sklearn.linear_model import LogisticRegression

    front_end = front_end_for(training)

    def examples(nights: Sequence[LabelledActivity]) -> tuple[NDArray[np.float32], States]:
        rows = [front_end.features(n.activity)[np.flatnonzero(n.learnable)] for n in nights]
        return np.concatenate(rows), np.concatenate([n.states[n.learnable] for n in nights])

    features, states = examples([*training, *map(in_two_minutes, training)])
    fitted = LogisticRegression(max_iter=1000).fit(features, states == State.WAKE)
    features, states = examples(training)
    threshold = wake_threshold(fitted.predict_proba(features)[:, 1], states, sleep_found)

    def score(activity: Activity) -> States:
        awake = fitted.predict_proba(front_end.features(activity))[:, 1] > threshold
        return states_from(awake, uncounted_epochs(activity))

    return score


def _write_tables(
    folder: ResultsFolder,
    pooled: dict[tuple[str, str], Agreement],
    by_fold: list[dict[tuple[str, str], Agreement]],
) -> None:
    header = ("condition", "method", *FIGURES)
    folder.table("methods", header, ([*key, *row_of(each)] for key, each in pooled.items()))
    rows = ([n, *key, *row_of(a)] for n, fold in enumerate(by_fold, 1) for key, a in fold.items())
    folder.table("folds", ("fold", *header), rows)
    conditions = list(dict.fromkeys(condition for condition, _ in pooled))
    methods = list(dict.fromkeys(method for _, method in pooled))
    with folder.figure("methods", 7.5, 2.6) as figure:
        panels = figure.subplots(1, len(conditions), sharex=True, sharey=True)
        for axes, condition in zip(panels, conditions, strict=True):
            axes.barh(methods, [pooled[condition, method].kappa for method in methods], alpha=0.6)
            for fold in by_fold:
                axes.plot([fold[condition, method].kappa for method in methods], methods, "k.")
            axes.set(title=condition.replace("-", " "), xlabel="κ (dots: folds)")
        panels[0].invert_yaxis()
