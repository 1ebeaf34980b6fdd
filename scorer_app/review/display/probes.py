"""Judging a channel's whole night from short stretches of it, at a cost that no length raises."""

from collections.abc import Iterator

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.signals.display_filters import DisplayFilter, filtered
from scorer_app.sleep.recording import Channel, Samples

_PROBE_COUNT = 16
_PROBE_S = 30
_UNFILTERED = DisplayFilter()


def probes_of(channel: Channel, band: DisplayFilter = _UNFILTERED) -> Iterator[Samples]:
    """Stretches from all over the night, without their gaps.

    A file that cannot be read gives none: the page says why when it comes to draw it.
    """
    size = max(round(_PROBE_S * channel.rate_hz), 1)
    count = min(_PROBE_COUNT, -(-channel.sample_count // size))
    for index in range(count):
        start = round((index + 0.5) * channel.sample_count / count - size / 2)
        try:
            samples = filtered(channel, start, start + size, band)
        except ScorerError:
            return
        if len(present := samples[np.isfinite(samples)]):
            yield present


def is_flat(channel: Channel) -> bool:
    """Whether it holds one value all night, as an input with nothing plugged in does."""
    seen: set[float] = set()
    for samples in probes_of(channel):
        seen |= {float(samples.min()), float(samples.max())}
        if len(seen) > 1:
            return False
    return True
