"""The grid of Yildiz et al. 2019: picked on validation people, reported on others."""

import itertools
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from scorer_app.actigraphy.resampling import Interpolation
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.agreement import Agreement
from scorer_app.studies.actigraphy.scores import (
    FIGURES,
    RULES,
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
from scorer_app.training.actigraphy.cohort import NightFiles, read_night
from scorer_app.training.actigraphy.yildiz import PaperFit, PaperSetting, PaperTrainer

STUDY = "actigraphy-grid"


@dataclass(frozen=True)
class Grid:
    """The sequence lengths and dropouts to try, and the fit that they share."""

    lengths: tuple[int, ...] = (3, 5, 7, 9, 11, 13, 15)
    dropouts: tuple[float, ...] = (0.0, 0.05, 0.1, 0.2)
    fit: PaperFit = PaperFit()  # noqa: RUF009 (it is frozen)

    def settings(self, *, light: bool) -> list[PaperSetting]:
        """Every point of the grid.

        Without light, the four settings that differ only in its interpolation are one.
        """
        lights = tuple(Interpolation) if light else (None,)
        points = itertools.product(self.lengths, self.dropouts, Interpolation, lights)
        return [PaperSetting(*point) for point in points]


@dataclass(frozen=True)
class _Trial:
    """Settings that share a network, and the people to fit and judge them on."""

    settings: tuple[PaperSetting, ...]
    fit: PaperFit
    training: tuple[NightFiles, ...]
    judged: tuple[NightFiles, ...]


def run_grid_study(
    nights: Sequence[NightFiles],
    output: Path,
    grid: Grid,
    compute: Compute = LOCAL,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Run the paper's grid search.

    A fifth of the people validate and a fifth test. Only the best setting meets the latter.
    """
    codes = Codes()
    nights = codes.of_wrists(nights)
    cohort = [in_two_minutes(read_night(files)) for files in nights]
    test, validation, *others = split_people(nights, groups=5, seed=grid.fit.seed, needed=3)
    training = sorted(itertools.chain(*others))
    lit = [night.activity.light is not None for night in cohort]
    settings = grid.settings(light=all(lit))
    folder = ResultsFolder.create(output)

    def nights_of(people: list[str]) -> tuple[NightFiles, ...]:
        return tuple(night for night in nights if night.person in people)

    def job(group: Sequence[PaperSetting], judged: list[str]) -> Job:
        name = f"length {group[0].length}, dropout {group[0].dropout:g}"
        trial = _Trial(tuple(group), grid.fit, nights_of(training), nights_of(judged))
        return Job(name, _run_trial, trial)

    def run(jobs: list[Job], start: float, stop: float) -> list[Agreement]:
        results = run_jobs(jobs, folder.checkpoints, compute, part_of(progress, start, stop))
        return [Agreement(np.array(confusion)) for result in results for confusion in result]

    groups = itertools.groupby(settings, lambda setting: (setting.length, setting.dropout))
    validated = run([job(list(group), validation) for _, group in groups], 0, 0.97)
    best = _best(validated)
    tested = {"lstm": run([job([settings[best]], test)], 0.97, 1)[0]}
    for name, rule in RULES.items():
        tested[name] = agreement_of(rule, (night for night in cohort if night.person in test))

    _write_tables(folder, settings, validated, tested)
    warnings = [warning for night in cohort for warning in night.warnings]
    if any(lit) and not all(lit):
        warnings.append(f"Light was not used, as {lit.count(False)} of the nights have none.")
    results = {
        "grid_size": len(grid.settings(light=True)),
        "settings_run": len(settings),
        "light": all(lit),
        "train_people": training,
        "validation_people": validation,
        "test_people": test,
        "best": plain(settings[best]) | {"validation": figures_of(validated[best])},
        "overall": figures_of(tested["lstm"]),
        "test": {name: figures_of(agreement) for name, agreement in tested.items()},
        "summary": summary_of(tested),
        "warnings": [*map(codes.hide, warnings), *codes.write_key(output)],
    }
    return folder.finish(STUDY, grid, grid.fit.seed, results)


def _run_trial(trial: _Trial, progress: Progress) -> list[Any]:
    training, judged = (
        [in_two_minutes(read_night(files)) for files in nights]
        for nights in (trial.training, trial.judged)
    )
    trainer = PaperTrainer(trial.settings[0], trial.fit)
    confusions = []
    for index, setting in enumerate(trial.settings):
        progress(index / len(trial.settings), "Training")
        trainer.fit(setting, training)
        confusions.append(agreement_of(trainer.score, judged).confusion.tolist())
    return confusions


def _best(validated: list[Agreement]) -> int:
    """By κ. The paper's measure, wake detected, is won by calling everything wake."""
    if (validated[0].confusion.sum(axis=1) == 0).any():
        raise ScorerError(
            "The validation people's scorings lack either sleep or wake, so no setting is best.",
            "Add nights, or try another --seed.",
        )
    return int(np.argmax([agreement.kappa for agreement in validated]))


def _write_tables(
    folder: ResultsFolder,
    settings: list[PaperSetting],
    validated: list[Agreement],
    tested: dict[str, Agreement],
) -> None:
    names = [field.name for field in fields(PaperSetting)]
    rows = ([*astuple(s), *row_of(a)] for s, a in zip(settings, validated, strict=True))
    folder.table("validation", (*names, *FIGURES), rows)
    folder.table("test", ("method", *FIGURES), ([n, *row_of(a)] for n, a in tested.items()))
    varied = [name for name in names if getattr(settings[0], name) is not None]
    kappas = [agreement.kappa for agreement in validated]
    with folder.figure("validation", 2.3 * len(varied), 2.6) as figure:
        panels = figure.subplots(1, len(varied), sharey=True)
        for axes, name in zip(panels, varied, strict=True):
            axes.plot([str(getattr(setting, name)) for setting in settings], kappas, ".", alpha=0.5)
            axes.set_xlabel(name.replace("_", " "))
        panels[0].set_ylabel("κ on the validation people")
