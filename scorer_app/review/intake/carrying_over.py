"""Labels that a headband recording was given on its own, before it was paired with a PSG."""

import numpy as np

from scorer_app.review.importing import import_scoring
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.nights import NightEntry


def headband_scored_alone(night: OpenNight) -> NightEntry | None:
    """The other night that this pair's headband is, if anyone has scored it."""
    if not night.stored.is_pair:
        return None
    nights = night.workspace.nights
    night_id = nights.with_fingerprint(night.stored.recordings[Device.HEADBAND].fingerprint)
    entry = None if night_id is None else nights.get(night_id)
    return entry if entry and entry.labelled_epochs else None


def carry_over(night: OpenNight, own: NightEntry) -> None:
    """Bring the stages of a headband that was scored alone onto its pair.

    Each PSG epoch takes the headband epoch at its middle.
    """
    night.trusted(Device.HEADBAND)
    if (pairing := night.stored.pairing) is None:
        return
    scored, clock_map = night.workspace.night(own.id).main_scoring.hypnogram, pairing.clock_map
    middles = clock_map.to_headband((np.arange(night.epoch_count) + 0.5) * EPOCH_S)
    onsets = clock_map.to_psg([event.onset_s for event in scored.events])
    import_scoring(night, scored.retimed(middles, onsets, night.primary.start), own.name)
