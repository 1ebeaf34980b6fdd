"""How soon the review queue reaches the model's errors, beside confidence alone and chance.

Each person's first night is staged by a model that never saw them. A simulated headband gives
the second opinion. The queue's weights were set by hand and not fitted to these nights.
"""

import numpy as np

from benchmarks.harness import shared
from benchmarks.simulation import Settings, real_night, simulate
from benchmarks.staging_folds import fold_models
from scorer_app.review.opinions import Opinion
from scorer_app.review.queue import ReviewQueue
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import load_model
from scorer_app.training.cohort_listing import list_nights

REVIEWED_SHARE = 0.25


def queue_of(name: str, model) -> ReviewQueue:
    psg, settings = real_night(name), Settings()
    clock_map = ClockMap.from_offset(settings.offset, settings.drift_ppm)
    headband = clock_map.onto_psg(simulate(name, settings).headband, psg)
    staged, second = auto_stage(psg, model), auto_stage(headband, model)
    opinion = Opinion("headband", "headband", second.hypnogram)
    return ReviewQueue(staged.hypnogram, staged.flags.reasons, [opinion])


def main() -> None:
    first_nights = {n.person: n for n in reversed(list_nights(shared("data", "sleep-edf")).nights)}
    rng, truths, estimates = np.random.default_rng(0), [], []
    corrected: dict[str, list[np.ndarray]] = {}
    for path, unseen in fold_models(4, 3):
        for night in (first_nights[person] for person in unseen):
            queue = queue_of(night.name, load_model(path))
            truth, stages = night.scoring.read().stages, queue.hypnogram.stages
            truths.append(truth)
            wrong = (stages != truth) & (stages != Stage.UNSCORED)
            estimates.append((queue.expected_errors, wrong.sum()))
            orders = {
                "No review": [],
                "A random quarter": rng.permutation(len(truth)),
                "The least confident quarter": np.argsort(
                    np.nan_to_num(queue.hypnogram.confidence)
                ),
                "The queue's first quarter": queue.epochs,
            }
            for name, order in orders.items():
                reviewed = np.isin(
                    np.arange(len(truth)), order[: round(REVIEWED_SHARE * len(truth))]
                )
                corrected.setdefault(name, []).append(np.where(reviewed, truth, stages))

    truth = np.concatenate(truths)
    errors = (np.concatenate(corrected["No review"]) != truth).sum()
    for name, nights in corrected.items():
        stages = np.concatenate(nights)
        found = 1 - (stages != truth).sum() / errors
        kappa = Agreement.between(truth, stages).kappa
        print(f"{name:28} finds {found:4.0%} of the errors; κ {kappa:.3f}")
    expected, actual = np.array(estimates).T
    ratios = actual / expected
    print(
        f"Errors a night: {expected.mean():.0f} estimated, {actual.mean():.0f} in truth; "
        f"single nights have {min(ratios):.1f} to {max(ratios):.1f} times their estimate"
    )


if __name__ == "__main__":
    main()
