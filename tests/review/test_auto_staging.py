from dataclasses import replace
from functools import partial

import numpy as np

from scorer_app.review.auto_staging import SharedReading, staging_step
from scorer_app.review.loading import open_files
from scorer_app.review.preparation import prepare
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.staging import night_signals
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace


def test_a_pair_and_its_second_opinion_share_one_reading(pair, tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    night = open_files(workspace, pair)
    prepare(night)
    read, reader, shared = [], night_signals._read_channel, SharedReading()
    monkeypatch.setattr(
        night_signals, "_read_channel", lambda c, count: read.append(c.label) or reader(c, count)
    )
    step = partial(staging_step, night, load=ModelLibrary(workspace).load, read_other=shared)
    step(night.scoring, Device.PSG).run()
    step(None, Device.HEADBAND).run()
    stagings = night.stored.stagings.latest()
    assert sorted(read) == sorted(label for staging in stagings for label in staging.channels)

    # Flags that change between the two steps are not passed over.
    (opinion,) = (staging for staging in stagings if staging.device is Device.HEADBAND)
    band, flags = night.trusted(Device.HEADBAND), night.flags(Device.HEADBAND)
    all_flagged = {label: np.full_like(r, FlagReason.POPS) for label, r in flags.reasons.items()}
    chosen = [band.channel(label) for label in opinion.channels]
    signals, _ = shared(band, chosen, replace(flags, reasons=all_flagged), lambda *_: None)
    assert not signals.usable.any()
