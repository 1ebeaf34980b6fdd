"""Finding the amplitude at which a cohort's scorers go from N2 to N3."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression

from scorer_app.sleep.electrodes.ranking import FRONTAL
from scorer_app.sleep.labels.parsing import parse_label
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Stage
from scorer_app.staging.context.slow_waves import (
    FEWEST_N2_EPOCHS,
    SlowWaveRule,
    derivation_of,
    slow_wave_uv,
)
from scorer_app.training.scored_night import ScoredNight

_FEWEST_PEOPLE = 8
"""With N3. A line drawn on fewer says more about their heads than about the scorers."""
_WIDEST_N2_RATIO = 3
"""People differ about twofold. Nights further apart than this are not on one scale."""
_OUTLYING_SHARE = 0.02
_LEAST_STEEPNESS = 2


@dataclass(frozen=True, eq=False)
class _Sample:
    """The N2 and N3 epochs of one channel on one night."""

    person: str
    amplitudes_uv: NDArray[np.floating]
    is_n3: NDArray[np.bool_]


def fit_slow_wave_rules(nights: Sequence[ScoredNight]) -> tuple[SlowWaveRule, ...]:
    """A rule for each frontal derivation whose amplitude tells N3 from N2 across these people."""
    samples: defaultdict[str, list[_Sample]] = defaultdict(list)
    for night in nights:
        for channel in night.signals().of_kind(ChannelKind.EEG):
            n2, n3 = (channel.usable & (night.stages == stage) for stage in (Stage.N2, Stage.N3))
            derivation, is_frontal = (
                derivation_of(channel),
                parse_label(channel.label).site in FRONTAL,
            )
            if derivation and is_frontal and n2.sum() >= FEWEST_N2_EPOCHS:
                amplitudes = slow_wave_uv(channel)[n2 | n3]
                samples[derivation].append(_Sample(night.person, amplitudes, n3[n2 | n3]))
    rules = (_rule(derivation, samples[derivation]) for derivation in sorted(samples))
    return tuple(rule for rule in rules if rule)


def _rule(derivation: str, samples: Sequence[_Sample]) -> SlowWaveRule | None:
    people = {sample.person for sample in samples if sample.is_n3.any()}
    n2_uv = sorted(float(np.median(sample.amplitudes_uv[~sample.is_n3])) for sample in samples)
    outliers = int(_OUTLYING_SHARE * len(n2_uv))
    lowest, highest = n2_uv[outliers], n2_uv[-1 - outliers]
    if len(people) < _FEWEST_PEOPLE or highest > _WIDEST_N2_RATIO * lowest:
        return None
    logs = np.log(np.concatenate([sample.amplitudes_uv for sample in samples]), dtype=np.float64)
    is_n3 = np.concatenate([sample.is_n3 for sample in samples])
    fit = LogisticRegression().fit(logs[:, None], is_n3)
    steepness = float(fit.coef_[0, 0])
    if steepness < _LEAST_STEEPNESS:
        return None
    threshold_uv = float(np.exp(-fit.intercept_[0] / steepness))
    n2_range_uv = (round(lowest, 2), round(highest, 2))
    return SlowWaveRule(derivation, round(threshold_uv, 2), round(steepness, 2), n2_range_uv)
