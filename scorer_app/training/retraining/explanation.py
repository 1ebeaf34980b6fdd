"""The gate's judgements in a technologist's words."""

from collections.abc import Collection, Iterator, Mapping

from scorer_app.sleep.stage import STAGES
from scorer_app.training.retraining.gate import SMALLEST_GAIN, Judgement, Verdict
from scorer_app.training.retraining.method import Method

_NOTABLE_FALL_IN_F1 = 0.05

_FINDINGS = {
    Verdict.BETTER: "The new model agrees better with your scorers.",
    Verdict.TOO_LITTLE: (
        "Too few epochs are scored, or in too few parts of the night, to test a new model. "
        "Score more, then retrain."
    ),
    Verdict.NO_PATTERN: (
        "The new model agrees with your scorers little better than chance. Check that each "
        "hypnogram belongs to its recording, and confirm right stages as well as correcting."
    ),
    Verdict.WORSE: "The new model is worse than the one that you have.",
}


def refusal(verdicts: Collection[Verdict], *, unfair: bool = False) -> str:
    """Why nothing was promoted on any device, as the start of a sentence.

    A test that is `unfair` favours the active model, so it cannot show that another is worse.
    """
    if set(verdicts) == {Verdict.TOO_LITTLE}:
        return "There is too little to test a new model on"
    if set(verdicts) == {Verdict.WORSE} and not unfair:
        return "The new model is worse"
    return "No new model is clearly better"


def sentences(
    best: Method, tried: Mapping[Method, Judgement], *, unfair: bool = False
) -> Iterator[str]:
    """What the gate found on one device, and the figures that it went by."""
    judged = tried[best]
    yield _finding(judged, unfair)
    falls = zip(STAGES, judged.before.f1 - judged.after.f1, strict=True)
    weaker = [stage.label for stage, fall in falls if fall >= _NOTABLE_FALL_IN_F1]
    if judged.passed and weaker:
        yield f"It is worse at {' and '.join(weaker)}, though."
    yield (
        f"{best.label.capitalize()} changed the agreement (κ) by {judged.gain:+.3f}, "
        f"and the pass mark is {judged.needed_gain:+.3f}."
    )
    for method, other in tried.items():
        if method is not best:
            is_uneven = other.verdict is Verdict.NOISE and other.gain >= judged.needed_gain
            failed = ", but too unevenly to pass" if is_uneven else ""
            yield f"{method.label.capitalize()} changed it by {other.gain:+.3f}{failed}."
            if other.passed and other.gain > judged.gain:
                yield f"{best.label.capitalize()} was chosen, as this test understates its gain."
    if judged.unreviewed:
        yield (
            "Reviewed epochs are mostly the old model's mistakes, where any change looks good, "
            f"so this figure also counts the {judged.unreviewed:,} that nobody reviewed."
        )


def _finding(judged: Judgement, unfair: bool) -> str:
    if unfair and judged.verdict is Verdict.WORSE:
        return "The new model did not beat the one that you have."
    if judged.verdict is not Verdict.NOISE:
        return _FINDINGS[judged.verdict]
    if judged.gain < SMALLEST_GAIN:
        return "The new model is neither better nor worse than the one that you have."
    if judged.gain < judged.needed_gain:
        return (
            "The new model is better on these people, but not by enough to trust it on others. "
            "Score nights of more people, then retrain."
        )
    return (
        "The new model is better in too few parts of these nights to rule out luck. "
        "Score more nights, then retrain."
    )
