"""Small recordings in the formats other than EDF."""

import datetime
import struct

import mne
import numpy as np
import scipy.io

START = datetime.datetime(2024, 3, 9, 23, 59, 50)
UNIX_START = 1_710_000_000.0
MUSE_LABELS = ["TP9", "AF7", "AF8", "TP10"]


def noise(count, width=4):
    return np.random.default_rng(0).normal(0, 20, (count, width)).round(3)


def muse_lsl_text(seconds, values, marker_rows=()):
    lines = ["timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0"]
    for row, (at, cells) in enumerate(zip(seconds, values, strict=True)):
        numbers = ",".join(f"{cell:.3f}" for cell in cells)
        lines.append(f"{UNIX_START + at:.3f},{numbers},0.000,{2 * (row in marker_rows)}")
    return "\n".join(lines) + "\n"


def mind_monitor_text(seconds, values, start=START, blink_rows=()):
    bands = ",".join(f"{band}_{site}" for band in ("Delta", "Theta") for site in MUSE_LABELS)
    lines = [f"TimeStamp,{bands},RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HSI_TP9,Battery,Elements"]
    for row, (at, cells) in enumerate(zip(seconds, values, strict=True)):
        stamp = (start + datetime.timedelta(seconds=at)).isoformat(" ", "milliseconds")
        if row in blink_rows:
            lines.append(f"{stamp}{',' * 15}/muse/elements/blink")
        lines.append(f"{stamp},{'0.5,' * 8}{','.join(f'{cell:.3f}' for cell in cells)},1,90")
    return "\n".join(lines) + "\n"


def openbci_text(numbers, values, version=6, rate=250):
    """`numbers` says which sample each row is; rows are stamped in bursts of ten."""
    width = values.shape[1]
    lines = ["%OpenBCI Raw EEG Data", f"%Number of channels = {width}", f"%Sample Rate = {rate} Hz"]
    channels = ", ".join(f"EXG Channel {index}" for index in range(width))
    if version == 6:
        lines.append(f"Sample Index, {channels}, Accel, Timestamp, Marker, Timestamp (Formatted)")
    if version == 5:
        lines.append(",".join(["0.0"] * (width + 4)))
    for number, cells in zip(numbers, values, strict=True):
        at = number // 10 * 10 / rate
        moment = START + datetime.timedelta(seconds=at)
        unix = (moment - datetime.datetime(1970, 1, 1)).total_seconds() + 5 * 3600
        clock = moment.time().isoformat("milliseconds")
        times = {
            6: f"{unix:.3f}, 0.0, {moment.isoformat(' ', 'milliseconds')}",
            5: f"{unix * 1000:.0f}, {clock}",
            4: f"{clock}, {unix * 1000:.0f}",
            3: clock,
        }[version]
        lines.append(f"{number % 256}, {', '.join(f'{c:.3f}' for c in cells)}, 0.04, {times}")
    return "\n".join(lines) + "\n"


def write_brainvision(folder, values, channels=None, markers=(), orientation="MULTIPLEXED"):
    """Float samples at 100 Hz."""
    channels = channels or [f"C{index + 1},,1,µV" for index in range(values.shape[1])]
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]\nCodepage=UTF-8\nDataFile=night.eeg\nMarkerFile=night.vmrk",
        f"DataFormat=BINARY\nDataOrientation={orientation}\nDataPoints={len(values)}",
        f"NumberOfChannels={len(channels)}\nSamplingInterval=10000",
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]",
        *(f"Ch{index + 1}={channel}" for index, channel in enumerate(channels)),
    ]
    markers = ["New Segment,,1,1,0,20240309235950000000", *markers]
    lines = [f"Mk{index + 1}={marker}" for index, marker in enumerate(markers)]
    (folder / "night.vmrk").write_text("\n".join(["[Marker Infos]", *lines]), "utf-8")
    stored = values if orientation == "MULTIPLEXED" else values.T
    (folder / "night.eeg").write_bytes(stored.astype("<f4").tobytes())
    (folder / "night.vhdr").write_text("\n".join(header), "utf-8")
    return folder / "night.vhdr"


def mne_raw(values, labels=("C3", "left", "Resp", "ch4"), types=("eeg", "eog", "eeg", "eeg")):
    info = mne.create_info(list(labels), 100, list(types))
    raw = mne.io.RawArray(values.T * 1e-6, info, first_samp=200, verbose="error")
    return raw.set_meas_date(START.replace(tzinfo=datetime.UTC))


def write_eeglab(path, values, separate=False, events=(), trials=1):
    data = values.T.astype("<f4")
    if separate:
        path.with_suffix(".fdt").write_bytes(values.astype("<f4").tobytes())
    labels = [(label,) for label in ("C3", "C4", "EOG1", "Chin")]
    fields = {
        "setname": "night",
        "nbchan": 4.0,
        "trials": float(trials),
        "pnts": float(len(values)),
        "srate": 100.0,
        "data": path.with_suffix(".fdt").name if separate else data,
        "chanlocs": np.array(labels, [("labels", object)]),
        "event": np.array(list(events), [("type", object), ("latency", float)]),
    }
    scipy.io.savemat(path, fields, appendmat=False)
    return path


def xdf_chunk(tag, content):
    return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content


def xdf_stream(*arguments):
    return b"".join(xdf_pieces(*arguments))


def xdf_pieces(number, kind, rate, stamps, rows, labels=(), unit="microvolts", size=100):
    """A stream's header, then each `size` samples with a boundary after them."""
    is_text = isinstance(rows[0], str)
    described = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in labels)
    header = (
        f"<info><name>{kind}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
        f"<channel_count>{1 if is_text else len(rows[0])}</channel_count>"
        f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    stream = struct.pack("<I", number)
    samples = [
        b"\x08"
        + struct.pack("<d", stamp)
        + (bytes([1, len(row)]) + row.encode() if is_text else row.astype("<f4").tobytes())
        for stamp, row in zip(stamps, rows, strict=True)
    ]
    chunks = [xdf_chunk(2, stream + header.encode())]
    boundary = xdf_chunk(5, bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4"))
    for first in range(0, len(samples), size):
        batch = samples[first : first + size]
        chunks.append(xdf_chunk(3, stream + bytes([1, len(batch)]) + b"".join(batch)) + boundary)
    return chunks


def xdf_clock_offset(number, at, offset):
    return xdf_chunk(4, struct.pack("<Idd", number, at, offset))


def xdf_bytes(*streams):
    header = b"<info><version>1.0</version><datetime>2024-03-09T23:59:50+0100</datetime></info>"
    return b"XDF:" + xdf_chunk(1, header) + b"".join(streams)
