"""`bands`: a model trained on the whole signal, tested on one frequency band at a time."""

from scorer_app.studies import figures
from scorer_app.studies.outcomes import PeopleAgreement
from scorer_app.studies.study import Study
from scorer_app.studies.trials import UNFILTERED


def bands(study: Study) -> dict[str, object]:
    edges = study.request.bands
    trials = study.run([study.trial(device, edges) for device in study.devices])
    titles = {UNFILTERED: "Unfiltered"} | {n: f"{n} {a:g}–{b:g} Hz" for n, (a, b) in edges.items()}
    agreements = {
        (device, band): PeopleAgreement.of(trial.outcomes(band), study.seed)
        for device, trial in zip(study.devices, trials, strict=True)
        for band in titles
    }
    rows = [([study.label(d), titles[band]], each) for (d, band), each in agreements.items()]
    summary = study.summary(["device", "band"], rows)
    study.output.table(
        "recall",
        ["device", "band", *figures.STAGE_LABELS],
        ([*names, *each.overall.recall] for names, each in rows),
    )
    for device in study.devices:
        with study.output.figure(f"bands_{device}", 2.1 * len(titles), 2.5) as figure:
            panels = figures.panels(figure, len(titles), len(titles))
            for axes, (band, title) in zip(panels, titles.items(), strict=True):
                figures.draw_confusion(axes, agreements[device, band].overall, title)
            figure.suptitle(f"{study.label(device)}: % of the scorer's epochs of each stage")
    return {
        "summary": summary,
        "bands": [
            {"device": device, "band": band, "hz": edges.get(band), **each.overall.to_json()}
            for (device, band), each in agreements.items()
        ],
        "folds": [fold.people() for fold in trials[0].folds],
    }
