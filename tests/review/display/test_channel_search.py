import numpy as np
import pytest

from scorer_app.review.display.channel_search import is_found
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import Channel, ChannelKind

CHANNELS = [
    (Device.PSG, "EEG C3-M2", ChannelKind.EEG),
    (Device.PSG, "A1", ChannelKind.EEG),
    (Device.PSG, "LAT", ChannelKind.EMG),
    (Device.PSG, "Thor", ChannelKind.BREATHING),
    (Device.HEADBAND, "AF7", ChannelKind.EEG),
]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        (" , ", ["EEG C3-M2", "A1", "LAT", "Thor", "AF7"]),
        ("c3:m2", ["EEG C3-M2"]),
        ("m1", ["A1"]),
        ("leg", ["LAT"]),
        ("Breath", ["Thor"]),
        ("head eeg", ["AF7"]),
        ("chest, af7,", ["Thor", "AF7"]),
        ("h", ["Thor"]),
        ("[.*", ["EEG C3-M2", "A1", "LAT", "Thor", "AF7"]),
        ("psg af7", []),
    ],
)
def test_a_channel_is_found_by_its_name_kind_or_device(query, found):
    listed = ((d, Channel.from_samples(name, kind, 100, np.zeros(1))) for d, name, kind in CHANNELS)
    assert [c.label for device, c in listed if is_found(query, c, device)] == found
