"""`cross-validate` and `evaluate`: agreement with the scorer, PSG beside headband."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.device import Device
from scorer_app.studies import figures
from scorer_app.studies.figures import PAGE_WIDTH_IN, STAGE_LABELS
from scorer_app.studies.outcomes import (
    FIGURES,
    MEASURES,
    STAGE_FIGURES,
    BlandAltman,
    NightOutcome,
    PeopleAgreement,
    pooled,
)
from scorer_app.studies.results import ResultsFolder
from scorer_app.studies.study import Study
from scorer_app.studies.trials import UNFILTERED, TrialResult

_PEOPLE_A_PAGE = 20


@dataclass(frozen=True)
class _DeviceResult:
    device: Device
    label: str
    trial: TrialResult
    agreement: PeopleAgreement
    minutes: NDArray[np.float64]
    """`(measures, scorer or model, nights)`"""


def cross_validate(study: Study) -> dict[str, object]:
    """Cross-validate a model by person.

    `overall` and `folds` are those of the PSG, or of the headband if there is no PSG.
    """
    trials = study.run([study.trial(device) for device in study.devices])
    results = [
        _DeviceResult(
            device,
            study.label(device),
            trial,
            PeopleAgreement.of(trial.outcomes(), study.seed),
            np.array([outcome.minutes() for outcome in trial.outcomes()]).T,
        )
        for device, trial in zip(study.devices, trials, strict=True)
    ]
    summary = study.summary(["device"], [([r.label], r.agreement) for r in results])
    _write_tables(study.output, results)
    _draw_comparisons(study.output, results)
    for result in results:
        _draw_device(study.output, result)
    devices = {result.device.value: _as_json(result) for result in results}
    first = devices[results[0].device]
    return {
        "summary": summary,
        "device": results[0].device,
        "overall": first["overall"],
        "folds": first["folds"],
        "devices": devices,
        "headband_minus_psg": _difference([t.outcomes() for t in trials], study.seed),
    }


def _as_json(result: _DeviceResult) -> dict[str, object]:
    agreement, trial = result.agreement, result.trial
    by_stage = {figure: agreement.stage_estimates(figure) for figure in STAGE_FIGURES}
    return {
        "label": result.label,
        "overall": agreement.overall.to_json(),
        "unstaged_epochs": sum(outcome.unstaged_epochs for outcome in trial.outcomes()),
        "intervals": {figure: agreement.estimate(figure) for figure in FIGURES},
        "over_people": {
            figure: dict(zip(("mean", "sd"), agreement.mean_and_sd(figure), strict=True))
            for figure in FIGURES
        },
        "stages": {
            label: {figure: estimates[index] for figure, estimates in by_stage.items()}
            for index, label in enumerate(STAGE_LABELS)
        },
        "bland_altman": _limits(result),
        "folds": [
            {**pooled(outcomes[UNFILTERED]).to_json(), **fold.people()}
            for fold, outcomes in zip(trial.folds, trial.by_fold, strict=True)
        ],
        "people": {person: each.to_json() for person, each in agreement.people.items()},
    }


def _limits(result: _DeviceResult) -> Mapping[str, BlandAltman]:
    return {m: BlandAltman.of(*pair) for m, pair in zip(MEASURES, result.minutes, strict=True)}


def _difference(devices: Sequence[Sequence[NightOutcome]], seed: int) -> dict[str, object] | None:
    """On the nights that have both devices."""
    paired = set.intersection(*({(o.night.person, o.night.name) for o in d} for d in devices))
    if len(devices) < 2 or not paired:
        return None
    psg, headband = (
        PeopleAgreement.of([o for o in each if (o.night.person, o.night.name) in paired], seed)
        for each in devices
    )
    return {"nights": len(paired), **{figure: headband.minus(psg, figure) for figure in FIGURES}}


def _write_tables(output: ResultsFolder, results: Sequence[_DeviceResult]) -> None:
    people = [(r.label, *each) for r in results for each in r.agreement.people.items()]
    output.table(
        "people",
        ["device", "person", "epochs", *FIGURES],
        ([label, p, a.epochs, *(getattr(a, f) for f in FIGURES)] for label, p, a in people),
    )
    output.table(
        "confusion",
        ["device", "person", "scorer", *(f"model_{label}" for label in STAGE_LABELS)],
        (
            [label, person, stage, *row]
            for label, person, agreement in people
            for stage, row in zip(STAGE_LABELS, agreement.confusion, strict=True)
        ),
    )
    output.table(
        "stages",
        ["device", "figure", "stage", "value", "low", "high"],
        (
            [r.label, figure, stage, *asdict(estimate).values()]
            for r in results
            for figure in STAGE_FIGURES
            for stage, estimate in zip(
                STAGE_LABELS, r.agreement.stage_estimates(figure), strict=True
            )
        ),
    )
    output.table(
        "sleep_minutes",
        ["device", "person", "night", "measure", "scorer", "model"],
        (
            [r.label, outcome.night.person, outcome.night.name, measure, *pair[:, index]]
            for r in results
            for index, outcome in enumerate(r.trial.outcomes())
            for measure, pair in zip(MEASURES, r.minutes, strict=True)
        ),
    )
    output.table(
        "bland_altman",
        ["device", "measure", "nights", "bias_min", "lower_limit_min", "upper_limit_min"],
        ([r.label, m, *asdict(each).values()] for r in results for m, each in _limits(r).items()),
    )


def _draw_comparisons(output: ResultsFolder, results: Sequence[_DeviceResult]) -> None:
    with output.figure("confusion", 3.3 * len(results), 3.3) as figure:
        panels = figures.panels(figure, len(results), len(results))
        for axes, result in zip(panels, results, strict=True):
            overall = result.agreement.overall
            title = f"{result.label}: {overall.accuracy:.1%}, κ {overall.kappa:.2f}"
            figures.draw_confusion(axes, overall, title)
        figure.suptitle("% of the scorer's epochs of each stage")

    shifts = (np.arange(len(results)) - (len(results) - 1) / 2) * 0.25
    people = sorted({person for result in results for person in result.agreement.people})
    with output.figure("accuracy_by_person", max(PAGE_WIDTH_IN, 0.14 * len(people)), 3) as figure:
        axes = figure.add_subplot()
        for shift, result in zip(shifts, results, strict=True):
            own = result.agreement.people
            places = [people.index(person) + shift for person in own]
            axes.bar(places, [each.accuracy for each in own.values()], 0.25, label=result.label)
        axes.set_xticks(range(len(people)), people, rotation=90)
        axes.set(ylim=(0, 1), ylabel="Accuracy", xlabel="Person")
        figure.legend(loc="outside upper center", ncols=2)

    with output.figure("stages", PAGE_WIDTH_IN, 2.6) as figure:
        for axes, name in zip(figures.panels(figure, 3, 3), STAGE_FIGURES, strict=False):
            for shift, result in zip(shifts, results, strict=True):
                estimates = result.agreement.stage_estimates(name)
                places = [index + shift for index in range(len(estimates))]
                figures.draw_estimates(axes, places, estimates, result.label, joined=False)
            axes.set_xticks(range(len(STAGE_LABELS)), STAGE_LABELS)
            axes.set(ylim=(0, 1.03), title=name.capitalize())
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
        figure.supxlabel("Lines: 95% intervals over people", size=8)


def _draw_device(output: ResultsFolder, result: _DeviceResult) -> None:
    with output.figure(f"bland_altman_{result.device}", PAGE_WIDTH_IN, 4) as figure:
        panels = figures.panels(figure, len(MEASURES), 4)
        for axes, measure, (scorer, model) in zip(panels, MEASURES, result.minutes, strict=True):
            figures.draw_bland_altman(axes, scorer, model, measure)
        figure.suptitle(f"{result.label}: bias and 95% limits of agreement, one point a night")
        figure.supxlabel("Mean of model and scorer (min)", size=8)
        figure.supylabel("Model − scorer (min)", size=8)

    people = list(result.agreement.people.items())
    for page, first in enumerate(range(0, len(people), _PEOPLE_A_PAGE), 1):
        shown = people[first : first + _PEOPLE_A_PAGE]
        name = f"confusion_by_person_{result.device}" + (f"_{page}" if first else "")
        with output.figure(name, PAGE_WIDTH_IN, 0.4 + 1.85 * -(-len(shown) // 4)) as figure:
            panels = figures.panels(figure, len(shown), 4)
            for axes, (person, agreement) in zip(panels, shown, strict=True):
                figures.draw_confusion(axes, agreement, f"{person}: κ {agreement.kappa:.2f}")
            figure.suptitle(f"{result.label}: % of the scorer's epochs of each stage")
