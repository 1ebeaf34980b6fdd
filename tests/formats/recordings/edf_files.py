"""EDF files written byte by byte, so that any field can be wrong."""

from dataclasses import dataclass

import numpy as np

SIGNAL_FIELDS = (
    ("label", 16),
    ("transducer", 80),
    ("unit", 8),
    ("low", 8),
    ("high", 8),
    ("digital_low", 8),
    ("digital_high", 8),
    ("prefilter", 80),
    ("size", 8),
    ("reserved", 32),
)


@dataclass
class Signal:
    """By default one digital step is 0.1 µV."""

    label: str | bytes = "EEG C3-M2"
    unit: str | bytes = "uV"
    low: object = -200
    high: object = 200
    digital_low: object = -2000
    digital_high: object = 2000
    size: int = 100
    transducer: str = ""
    prefilter: str = ""
    reserved: str = ""


def digital(count):
    return np.arange(count) * 37 % 1001 - 500


def microvolts(count):
    return digital(count) / 10


def _field(value, width):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(width)[:width]


def edf_bytes(signals=None, records=10, annotations=None, sample_bytes=2, **fields):
    """`annotations` holds the bytes of each record's annotation signal."""
    signals = list(signals or [Signal()])
    blocks = []
    for signal in signals:
        samples = digital(records * signal.size).astype("<i4").view(np.uint8).reshape(-1, 4)
        blocks.append(samples[:, :sample_bytes].reshape(records, signal.size * sample_bytes))
    if annotations:
        signals.append(Signal("EDF Annotations", "", size=60))
        padded = b"".join(entry.ljust(60 * sample_bytes, b"\0") for entry in annotations)
        blocks.append(np.frombuffer(padded, np.uint8).reshape(records, -1))
    head = {
        "version": ("0" if sample_bytes == 2 else b"\xffBIOSEMI", 8),
        "patient": ("P-17 F 01-JAN-1970 Doe_Jane", 80),
        "recording": ("", 80),
        "date": ("09.03.24", 8),
        "time": ("22.30.15", 8),
        "header_bytes": (256 * (len(signals) + 1), 8),
        "reserved": ("EDF+C" if annotations else "", 44),
        "record_count": (records, 8),
        "record_s": (1, 8),
        "signal_count": (len(signals), 4),
    }
    header = [_field(fields.get(name, value), width) for name, (value, width) in head.items()]
    header += [_field(getattr(s, name), width) for name, width in SIGNAL_FIELDS for s in signals]
    return b"".join(header) + np.hstack(blocks).tobytes()


def stamps(*onsets):
    return [f"+{onset}\x14\x14\0".encode() for onset in onsets]
