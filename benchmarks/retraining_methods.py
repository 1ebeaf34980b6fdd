"""What each method of retraining gains as a lab grows, on two simulated devices.

Each run is kept as it ends, so a stopped benchmark goes on. Delete `RESULTS` to measure anew.
"""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from benchmarks.retraining_labs import FOLDER
from benchmarks.retraining_people import DEVICES, Deal, design_deal, recordings_of, reported_deals
from scorer_app.child_process import ignore_event
from scorer_app.progress import no_progress
from scorer_app.review.training_signals import LabelledRecording, Standing
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.model import with_adapters
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.learning.learner import Learner
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.model_files.archive import read_model_file
from scorer_app.staging.models import model_from_file
from scorer_app.training.retraining.candidate import Request, train_contenders
from scorer_app.training.retraining.contender import Contender
from scorer_app.training.retraining.contest import Contest
from scorer_app.training.retraining.forecast import methods_for
from scorer_app.training.retraining.holding_out import plan_hold_out
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.staged_recording import stage_recording

RESULTS = FOLDER / "methods"
SIZES = (2, 4, 8, 9)
LABELS = ALL, QUARTER, SHUFFLED = "all", "quarter", "shuffled"

_REVIEW_ROUNDS = 5

Run = dict[str, dict]
"""For the parent and each method: the test people's confusion afterwards, and the gate's say."""


def measure(deal: Deal, device: str, people: int, labels: str) -> Run:
    """Every candidate is trained once, and each method's own are then put to the gate."""
    parent = read_model_file(deal.parent_model())
    model, everyone = model_from_file(parent), recordings_of(device)
    test = [each for each in everyone if each.night.subject in deal.test_people]
    lab = [each for each in everyone if each.night.subject in deal.lab_people[:people]]
    request = Request(parent, tuple(_labelled(each, model, labels) for each in lab))
    nights = [stage_recording(each, model, model) for each in request.recordings]
    plan = plan_hold_out(request.recordings)
    contest = Contest(nights, plan)
    trained = {
        method: train_contenders(method, request, model, nights, plan, no_progress, ignore_event)
        for method in (Method.ADAPTER, Method.NETWORK)
    }

    @cache
    def tested(winner: Contender) -> list[list[int]]:
        learnt = winner.keep()
        file = with_adapters(parent, [learnt.adapter], learnt.graphs)
        return _confusion(model_from_file(file), test)

    run: Run = {"parent": {"confusion": _confusion(model, test)}}
    for method in Method:
        tried = methods_for(method, parent, request.recordings)
        winner, result = contest.decide([each for m in tried for each in trained[m]])
        run[method] = {
            "confusion": tested(winner) if result.passed else run["parent"]["confusion"],
            "promoted": winner.method if result.passed else None,
            "judged_gain": result.judgement.gain,
        }
    return run


def _labelled(recording: LabelledRecording, parent: StagingModel, labels: str) -> LabelledRecording:
    """A quarter is reviewed with learning on, the least confident epochs first."""
    truth = recording.stages
    if labels == SHUFFLED:
        return replace(
            recording, stages=np.random.default_rng(recording.night.id).permutation(truth)
        )
    if labels == ALL:
        return recording
    signals, given = recording.signals.read(), np.full_like(truth, Stage.UNSCORED)
    learner = Learner(parent.predict(signals), Looks.of(signals))
    for _ in range(_REVIEW_ROUNDS):
        confidence = Hypnogram.from_probabilities(learner.probabilities(given)).confidence
        order = np.argsort(np.where(given == Stage.UNSCORED, confidence, np.nan))
        doubtful = order[: len(truth) // (4 * _REVIEW_ROUNDS)]
        given[doubtful] = truth[doubtful]
    standing = Hypnogram.from_probabilities(learner.probabilities(given)).stages
    return replace(recording, stages=given, standing=Standing(standing, parent.name))


def _confusion(model: StagingModel, test: Sequence[LabelledRecording]) -> list[list[int]]:
    staged = [Hypnogram.from_probabilities(model.predict(each.signals.read())) for each in test]
    truth = np.concatenate([each.stages for each in test])
    return Agreement.between(truth, np.concatenate([s.stages for s in staged])).confusion.tolist()


def _kept(deal: Deal, device: str, people: int, labels: str) -> Run:
    path = RESULTS / f"{deal.test_people[0]}-{device}-{people}-{labels}.json"
    if not path.exists():
        RESULTS.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(measure(deal, device, people, labels)))
    return json.loads(path.read_text())


def _print_row(title: str, runs: Sequence[Run]) -> None:
    kappas = {
        name: np.array([Agreement(np.array(run[name]["confusion"])).kappa for run in runs])
        for name in runs[0]
    }
    means = "  ".join(f"{name} {values.mean():.3f}" for name, values in kappas.items())
    worst = min((kappas[method] - kappas["parent"]).min() for method in Method)
    won = ", ".join(f"{r['auto']['promoted']} {r['auto']['judged_gain']:+.3f}" for r in runs)
    print(f"{title:26}{means}  worst change {worst:+.3f}  auto promoted: {won}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--design", action="store_true", help="on the people who chose the settings"
    )
    parser.add_argument("--deals", type=int, help="only so many of the four")
    parser.add_argument("--people", type=int, nargs="+", default=SIZES)
    parser.add_argument("--labels", choices=LABELS, default=ALL)
    args = parser.parse_args()
    deals = [design_deal()] if args.design else reported_deals()[: args.deals]
    print(f"Simulated devices, {args.labels} labels. κ on other people with the model left active.")
    for device, people in product(DEVICES, args.people):
        runs = [_kept(deal, device, people, args.labels) for deal in deals]
        _print_row(f"{device}, {people} people", runs)


if __name__ == "__main__":
    main()
