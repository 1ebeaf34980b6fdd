import numpy as np
import pytest

from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.stage import Stage
from scorer_app.staging.night_file import write_night_file
from scorer_app.staging.night_signals import NightSignals
from scorer_app.training.context.slow_wave_rules import fit_slow_wave_rules
from scorer_app.training.scored_night import ScoredNight
from tests.slow_waves import slow_waves

AMPLITUDES_UV = np.geomspace(10, 62.5, 40)
STAGES = np.where(AMPLITUDES_UV > 25, Stage.N3, Stage.N2).astype(np.int8)


@pytest.fixture
def fit(tmp_path):
    def fit(label="F4-A1", people="ABCDEFGH", stages=STAGES, first_gain=1, flagged=()):
        nights = []
        for index, person in enumerate(people):
            amplitudes = AMPLITUDES_UV * (1 if index else first_gain)
            amplitudes[list(flagged)] = 900
            channel, path = slow_waves(amplitudes, label), tmp_path / f"{index}.h5"
            channel.flags[list(flagged)] = FlagReason.CLIPPED
            write_night_file(NightSignals((channel,)), path)
            nights.append(ScoredNight(person, str(index), Device.PSG, path, stages))
        return fit_slow_wave_rules(nights)

    return fit


@pytest.mark.parametrize("flagged", [(), range(5, 15)])
def test_the_rule_draws_the_line_where_the_scorers_did(fit, flagged):
    (rule,) = fit(flagged=flagged)
    assert rule.derivation == "F4-M1"
    assert rule.threshold_uv == pytest.approx(25, rel=0.1)
    assert rule.n2_range_uv == pytest.approx((15.7, 15.7), rel=0.05)


@pytest.mark.parametrize(
    "cohort",
    [
        pytest.param({"label": "F4"}, id="no reference"),
        pytest.param({"label": "O2-M1"}, id="not frontal"),
        pytest.param({"people": "AABBCCDD"}, id="four people"),
        pytest.param({"first_gain": 10}, id="two scales"),
        pytest.param({"stages": np.full_like(STAGES, Stage.N2)}, id="no N3"),
        pytest.param({"stages": np.resize(STAGES[[0, -1]], 40)}, id="N3 no larger"),
    ],
)
def test_no_rule_comes_of_amplitudes_that_cannot_be_trusted(fit, cohort):
    assert fit(**cohort) == ()
