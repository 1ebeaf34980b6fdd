"""One detector for each kind of fault."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.signals.measures import measure
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Channel, ChannelKind


def detect_faults(channel: Channel, epoch_count: int) -> NDArray[np.uint8]:
    measures = measure(channel, epoch_count)
    span = measures.high - measures.low
    found = {FlagReason.NO_DATA: np.isnan(span).mean(axis=1) > 0.25}
    if channel.kind in (ChannelKind.EEG, ChannelKind.EOG) and channel.rate_hz >= 10:
        found[FlagReason.FLAT] = (span < 2).mean(axis=1) > 0.25
        found[FlagReason.MOVEMENT] = (span > 600).mean(axis=1) > 0.3
    return np.select(list(found.values()), list(found)).astype(np.uint8)
