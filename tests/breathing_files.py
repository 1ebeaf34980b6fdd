"""A small night of oximetry whose figures can be worked out on paper."""

import edfio
import numpy as np

from tests.builders import START

EPOCHS = 60
APNOEAS_S = (300, 500, 1300)
"""Each lasts 20 s. SpO2 then falls from 96 to 88, 88 and 93."""


def write_apnoeas(path, start=START):
    """Annotations alone, timed from their own `start`."""
    lead_s = (start.replace(START.year, START.month, START.day) - START).total_seconds()
    marks = [edfio.EdfAnnotation(s - lead_s, 20, "Obstructive apnea") for s in APNOEAS_S]
    recording = edfio.Recording(startdate=start.date())
    edfio.Edf([], annotations=marks, recording=recording, starttime=start.time()).write(path)
    return path


def write_oximetry(path, start=START):
    """Half an hour. The position channel holds 1 for the first ten minutes, then 3."""
    seconds = np.arange(EPOCHS * 30)
    spo2 = np.full(len(seconds), 96.0)
    for onset, depth in zip(APNOEAS_S, (8, 8, 3), strict=True):
        spo2 -= np.interp(seconds, np.add((10, 34, 42), onset), (0, depth, 0))
    spo2[900:940] = 0
    series = {"SpO2": spo2.round(), "Position": np.where(seconds < 600, 1.0, 3.0)}
    ranges = {"physical_range": (0, 100), "digital_range": (0, 100)}
    signals = [edfio.EdfSignal(values, 1, label=name, **ranges) for name, values in series.items()]
    recording = edfio.Recording(startdate=start.date())
    edfio.Edf(signals, recording=recording, starttime=start.time()).write(path)
    return path
