"""Twenty minutes with one apnoea, one hypopnoea and two desaturations, at known seconds."""

import edfio
import numpy as np

from tests.builders import START

APNOEA_S, HYPOPNOEA_S = (85, 125), (175, 215)
NADIRS_S = (135, 700)
PROBE_OFF_S = (900, 960)


def write_breathing_night(path):
    fast, slow, seconds = np.arange(120_000) / 100, np.arange(30_000) / 25, np.arange(1200)
    depth = np.ones(len(slow))
    for (start, stop), left in ((APNOEA_S, 0.05), (HYPOPNOEA_S, 0.5)):
        depth[25 * start : 25 * stop] = left
    breaths = depth * np.sin(2 * np.pi * slow / 4)
    spo2 = 96.0 - sum(np.maximum(8 - np.abs(seconds - nadir) // 2, 0) for nadir in NADIRS_S)
    spo2[slice(*PROBE_OFF_S)] = 0
    rng = np.random.default_rng(0)
    signals = [
        ("E1-M2", rng.normal(0, 9, len(fast)) - 280 * np.exp(-((fast - 315) ** 2) * 20), 100, "uV"),
        ("C4-M1", rng.normal(0, 20, len(fast)), 100, "uV"),
        ("Airflow", breaths, 25, "cmH2O"),
        ("Chest", 100 * breaths, 25, "uV"),
        ("SpO2", spo2, 1, "%"),
        ("PosAngle", np.where(seconds < 600, 5.0, 170), 1, "deg"),
    ]
    edfio.Edf(
        [edfio.EdfSignal(x, rate, label=n, physical_dimension=u) for n, x, rate, u in signals],
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
    ).write(path)
    return path
