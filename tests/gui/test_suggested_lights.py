import numpy as np

from benchmarks.table_noise import table_noise
from scorer_app.sleep.statistics import lights_of
from tests.builders import write_edf


def test_one_click_sets_the_suggested_lights_and_one_undo_takes_them_back(app, synthetic, tmp_path):
    worn, rng = synthetic.psg.channel("C4-M1"), np.random.default_rng(0)
    before, after = (
        table_noise("white", int(1800 * worn.rate_hz), worn.rate_hz, 4, rng) for _ in "12"
    )
    signals = {"C4-M1": np.r_[before, worn.read(), after]}
    app.open(write_edf(tmp_path / "night.edf", signals, worn.rate_hz))
    app.press("Ctrl+R")
    app.settle()
    banner = app.page.view.banner
    assert "lights-off at 23:00" in banner.lines[0]

    banner.set_lights.click()
    assert lights_of(app.hypnogram) == (1800, 5400)
    assert banner.set_lights.isHidden()
    assert "Suggested" not in " ".join(banner.lines)
    app.press("Ctrl+Z")
    assert lights_of(app.hypnogram) == (None, None)
    assert banner.set_lights.isVisible()
