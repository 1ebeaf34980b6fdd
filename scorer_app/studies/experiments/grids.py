"""`cleaning-grid` and `overlap`: one cross-validation for each value of a setting."""

from itertools import product

import numpy as np

from scorer_app.sleep.device import Device
from scorer_app.studies import figures
from scorer_app.studies.outcomes import FIGURES, PeopleAgreement
from scorer_app.studies.study import Study

CORRELATIONS = (0.6, 0.7, 0.8, 0.9)
AMPLITUDES_UV = (30.0, 40.0, 50.0, 60.0)
OVERLAPS = (0.0, 0.2, 0.5, 0.75)

_PLOTTED = {"accuracy": "Accuracy", "balanced_accuracy": "Balanced accuracy"}


def cleaning_grid(study: Study) -> dict[str, object]:
    pairs = list(product(CORRELATIONS, AMPLITUDES_UV))
    trials = study.run(
        [study.trial(Device.HEADBAND, min_correlation=c, max_amplitude_uv=a) for c, a in pairs]
    )
    agreements = [PeopleAgreement.of(trial.outcomes(), study.seed) for trial in trials]
    label = study.label(Device.HEADBAND)
    keys = ("min_correlation", "max_amplitude_uv")
    rows = [([label, *pair], each) for pair, each in zip(pairs, agreements, strict=True)]
    summary = study.summary(["device", *keys], rows)

    with study.output.figure("cleaning_grid", 6.6, 3.3) as figure:
        for axes, (name, title) in zip(figures.panels(figure, 2, 2), _PLOTTED.items(), strict=True):
            values = 100 * np.reshape([getattr(a.overall, name) for a in agreements], (4, 4))
            # At least five points of colour, so that noise does not look like a finding.
            limits = (min(values.min(), values.max() - 5), values.max())
            ticks = [[f"{x:g}" for x in axis] for axis in (CORRELATIONS, AMPLITUDES_UV)]
            figures.draw_table(axes, values, ticks[0], ticks[1], "{:.1f}", limits)
            axes.set(title=f"{title} (%)", xlabel="Amplitude limit (µV)", ylabel="Correlation")
        figure.suptitle(label)

    grid = [
        {**dict(zip(keys, pair, strict=True)), **_point(each)}
        for pair, each in zip(pairs, agreements, strict=True)
    ]
    best = grid[int(np.nan_to_num([each.overall.accuracy for each in agreements]).argmax())]
    folds = [fold.people() for fold in trials[0].folds]
    return {"summary": summary, "grid": grid, "best": best, "folds": folds}


def overlap(study: Study) -> dict[str, object]:
    points = list(product(study.devices, OVERLAPS))
    trials = study.run([study.trial(device, overlap=share) for device, share in points])
    agreements = {
        point: PeopleAgreement.of(trial.outcomes(), study.seed)
        for point, trial in zip(points, trials, strict=True)
    }
    rows = [([study.label(device), share], each) for (device, share), each in agreements.items()]
    summary = study.summary(["device", "overlap"], rows)

    with study.output.figure("overlap", 6.6, 2.9) as figure:
        for axes, (name, title) in zip(figures.panels(figure, 2, 2), _PLOTTED.items(), strict=True):
            for index, device in enumerate(study.devices):
                estimates = [agreements[device, share].estimate(name) for share in OVERLAPS]
                places = [100 * share + index for share in OVERLAPS]
                figures.draw_estimates(axes, places, estimates, study.label(device), joined=True)
            axes.set(xticks=[100 * share for share in OVERLAPS], xlabel="Overlap (%)", ylabel=title)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
        figure.supxlabel("Lines: 95% intervals over people", size=8)

    grid = [{"device": d, "overlap": share, **_point(a)} for (d, share), a in agreements.items()]
    return {"summary": summary, "grid": grid, "folds": [f.people() for f in trials[0].folds]}


def _point(agreement: PeopleAgreement) -> dict[str, object]:
    intervals = {figure: agreement.estimate(figure) for figure in FIGURES}
    return {**agreement.overall.to_json(), "intervals": intervals}
