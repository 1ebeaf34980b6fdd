"""`shift`: if a classifier can tell the devices apart, a model of one may fail on the other."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import roc_auc_score, roc_curve

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import Stage
from scorer_app.staging.papers.eeg_pair import PairFrontEnd
from scorer_app.staging.papers.epoch_features import epoch_features
from scorer_app.studies.folds import Fold, deal_people, folds_of
from scorer_app.studies.outcomes import FIGURES, PeopleAgreement
from scorer_app.studies.running.jobs import Job
from scorer_app.studies.running.runner import run_jobs
from scorer_app.studies.study import Study
from scorer_app.training.scored_night import ScoredNight, people_of

_EPOCHS_A_NIGHT = 200
_TREES = 50

Guesses = list[list[float]]
"""The probability of "headband" for some epochs of the PSG, then for the same of the headband."""


def shift(study: Study) -> dict[str, object]:
    folds = folds_of(study.nights, deal_people(study.nights, study.request.folds, study.seed))
    jobs = [Job(f"fold {n}", _guess_devices, (f, study.seed)) for n, f in enumerate(folds, 1)]
    by_fold = run_jobs(jobs, study.output.checkpoints, study.request.compute, study.progress)
    guesses = {
        person: np.array(own)
        for fold, each in zip(folds, by_fold, strict=True)
        for person, own in zip(people_of(fold.test), each, strict=True)
    }
    people = {
        person: Agreement.between(_truth(own), own.ravel() > 0.5, classes=2)
        for person, own in sorted(guesses.items())
    }
    agreement = PeopleAgreement(people, study.seed)
    everyone = np.hstack(list(guesses.values()))
    auc = float(roc_auc_score(_truth(everyone), everyone.ravel()))

    label = study.label(Device.HEADBAND)
    summary = study.summary(["devices"], [([f"PSG or {label.lower()}"], agreement)])
    rows = ([person, each.epochs, each.accuracy] for person, each in people.items())
    study.output.table("people", ["person", "epochs", "accuracy"], rows)
    with study.output.figure("shift", 6.6, 3) as figure:
        left, right = figure.subplots(1, 2)
        for row, name in zip(everyone, (Device.PSG.label, label), strict=True):
            left.hist(row, bins=20, range=(0, 1), alpha=0.7, label=name)
        left.set(xlabel="Probability given to “headband”", ylabel="Epochs")
        left.legend()
        right.plot([0, 1], [0, 1], color="0.8", linewidth=0.8)
        right.plot(*roc_curve(_truth(everyone), everyone.ravel())[:2])
        right.set(title=f"AUC {auc:.3f}", xlabel="PSG taken for headband", ylabel="Headband found")
    return {
        "summary": summary,
        "overall": {**agreement.overall.to_json(), "auc": auc},
        "intervals": {name: agreement.estimate(name) for name in FIGURES},
        "folds": [fold.people() for fold in folds],
    }


def _guess_devices(settings: tuple[Fold, int], progress: Progress) -> list[Guesses]:
    """For each test person."""
    fold, seed = settings
    features = _features(fold.train, part_of(progress, 0, 0.8))
    forest = RandomForestClassifier(_TREES, min_samples_leaf=3, random_state=seed)
    forest.fit(np.concatenate(features), _truth(features))
    guesses = []
    for person in people_of(fold.test):
        own = _features([n for n in fold.test if n.person == person], part_of(progress, 0.9, 0.9))
        guesses.append([forest.predict_proba(device)[:, 1].round(4).tolist() for device in own])
    return guesses


def _features(nights: Sequence[ScoredNight], progress: Progress) -> Samples:
    """`(device, epochs, 62)` of the most frontal channel.

    Both devices give the same epochs, so that neither the stage nor the count is a clue.
    """
    by_night: dict[tuple[str, str], dict[Device, ScoredNight]] = {}
    for night in nights:
        by_night.setdefault((night.person, night.name), {})[night.device] = night
    tables = []
    for index, pair in enumerate(by_night.values()):
        progress(index / len(by_night), "Measuring the epochs")
        psg, headband = (PairFrontEnd().prepare(pair[device].signals()) for device in Device)
        scored = pair[Device.PSG].stages != Stage.UNSCORED
        valid = np.flatnonzero(psg.usable & headband.usable & scored)
        chosen = valid[:: max(-(-len(valid) // _EPOCHS_A_NIGHT), 1)]
        tables.append([epoch_features(device.epochs[chosen, 0]) for device in (psg, headband)])
    features = np.concatenate(tables, axis=1)
    if not features.size:
        raise ScorerError(
            f"No scored epoch of {nights[0].name} is valid on both devices.", "Leave the night out."
        )
    return features


def _truth(by_device: NDArray[np.floating]) -> NDArray[np.int64]:
    return np.repeat([0, 1], by_device.shape[1])
