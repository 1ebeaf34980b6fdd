"""The header of an EDF or BDF file, read as forgivingly as real files need.

edfio writes our EDF files but does not read users' ones: it maps the file into memory, raises on
dummy dates and Latin-1 annotations, leaves limits with a decimal comma uncalibrated, and closes
the gaps of EDF+D. The tests hold this reader to edfio's values on the files it reads rightly.
"""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.dates import full_year, month_named, real_date
from scorer_app.formats.source_file import Bytes, RecordTable, SourceFile
from scorer_app.sleep.clock import Start
from scorer_app.sleep.recording import SLOWEST_WAVEFORM_HZ
from scorer_app.wording import counted

_BLOCK_BYTES = 256
_BDF_MAGIC = b"\xffBIOSEMI"
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_STAGES_LABEL = re.compile(
    r".*hypnogra.*|(.*[ _-])?(sleep|schlaf)?(stag(es?|ing)|stadi(um|en))([ _-].*|\d)?|hypno?"
)
_DUMMY_DATE = datetime.date(1985, 1, 1)
_EXPORT_AGAIN = "Export or copy the file again."


@dataclass(frozen=True)
class EdfSignal:
    """One signal's fields. A limit that is not a number is NaN."""

    label: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]
    samples_per_record: int
    columns: slice
    """Its bytes within a record."""

    @property
    def is_annotations(self) -> bool:
        return self.label.casefold().replace("_", " ") in _ANNOTATION_LABELS

    @property
    def is_stages(self) -> bool:
        """Whether its samples are a scoring's numbered stages."""
        return self.samples_per_record > 0 and is_stages_label(self.label)

    def physical(self, block: Bytes, sample_bytes: int) -> NDArray[np.float64]:
        """Its bytes in some records as values, in double precision to keep a zero exact."""
        (low, high), (digital_low, digital_high) = self.physical_range, self.digital_range
        gain = np.float64(high - low) / (digital_high - digital_low)
        values = _digital(block, sample_bytes).astype(np.float64)
        values *= gain
        values += low - digital_low * gain
        return values


@dataclass(frozen=True)
class EdfHeader:
    """What a file says of its start, its signals and its records, and what was wrong with that."""

    file: SourceFile
    patient: str
    start: Start
    """To the second: the fraction is in the annotations."""
    is_discontinuous: bool
    sample_bytes: int
    record_s: float
    record_count: int
    """The whole records that the file really holds."""
    promised_record_count: int
    signals: tuple[EdfSignal, ...]
    records: RecordTable
    start_warnings: tuple[str, ...]
    size_warnings: tuple[str, ...]

    @property
    def is_annotations_only(self) -> bool:
        """Whether the file holds only annotations.

        Also with a checksum beside them, or single values in records of no length.
        """
        others = [signal for signal in self.signals if not signal.is_annotations]
        return len(others) < len(self.signals) and all(
            signal.label.casefold().startswith("crc")
            or (self.record_s == 0 and signal.samples_per_record < SLOWEST_WAVEFORM_HZ)
            for signal in others
        )

    @property
    def is_scoring(self) -> bool:
        """Whether it has nothing but annotations and stages."""
        only_stages = all(signal.is_annotations or signal.is_stages for signal in self.signals)
        return only_stages or self.is_annotations_only


def is_stages_label(label: str) -> bool:
    """Whether a signal is named like a scoring, as `Hypnogram` and `Sleep stage` are."""
    return bool(_STAGES_LABEL.fullmatch(label.casefold()))


def is_edf(head: bytes) -> bool:
    """Whether a file that begins with these bytes (256 or more) is an EDF or BDF."""
    if head.startswith((_BDF_MAGIC, b"0       ")):
        return not re.search(rb"[\r\n]", head[168:_BLOCK_BYTES])
    has_counts = _number(head[184:192]) == _BLOCK_BYTES * (_number(head[252:256]) + 1)
    return has_counts and not head[:8].strip(b"0 \0")


def read_edf_header(path: Path) -> EdfHeader:
    file = SourceFile(path)
    head = file.read(0, _BLOCK_BYTES)
    if not is_edf(head):
        raise ScorerError("This is not an EDF or BDF file.", "Choose another file.", path)
    if len(head) < _BLOCK_BYTES:
        raise ScorerError("The file ends inside its header.", _EXPORT_AGAIN, path)
    reserved = header_text(head[192:236]).upper()
    sample_bytes = 3 if head.startswith(_BDF_MAGIC) or reserved.startswith(("24BIT", "BDF")) else 2
    signals = _read_signals(file, _count(head[252:256], "number of signals", path), sample_bytes)
    record_bytes = signals[-1].columns.stop if signals else 0
    if record_bytes == 0:
        raise ScorerError("The header lists no samples.", _EXPORT_AGAIN, path)

    promised = _number(head[236:244])
    promised_count = int(promised) if promised.is_integer() else -1
    offset, offset_warnings = _data_offset(head, len(signals), file.size, record_bytes)
    record_count, spare_bytes = divmod(file.size - offset, record_bytes)
    start, start_warnings = _start(head)
    return EdfHeader(
        file=file,
        patient=header_text(head[8:88]),
        start=start,
        is_discontinuous=reserved.startswith(("EDF+D", "BDF+D")),
        sample_bytes=sample_bytes,
        record_s=_number(head[244:252]),
        record_count=record_count,
        promised_record_count=promised_count,
        signals=signals,
        records=RecordTable(file, offset, record_bytes),
        start_warnings=start_warnings,
        size_warnings=offset_warnings + _count_warnings(promised_count, record_count, spare_bytes),
    )


def header_text(field: bytes) -> str:
    """Decode a field of the header.

    The standard says ASCII; real files hold UTF-8 or Windows' Latin-1, and pad with NULs.
    """
    field = field.replace(b"\0", b" ").strip()
    try:
        return field.decode()
    except UnicodeDecodeError as error:
        before = field[: error.start].decode()
        if error.reason == "unexpected end of data" and not before.isascii():
            return before  # The field's width cut its last character in two.
        return field.decode("cp1252", "replace")


def _digital(block: Bytes, sample_bytes: int) -> NDArray[np.signedinteger]:
    if sample_bytes == 2:
        return block.view("<i2")
    high = block[:, 2::3].view(np.int8).astype(np.int32)
    return (high << 16) | (block[:, 1::3].astype(np.int32) << 8) | block[:, 0::3]


def _number(field: bytes) -> float:
    try:
        number = float(field.replace(b"\0", b" ").replace(b",", b"."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _count(field: bytes, name: str, path: Path) -> int:
    number = _number(field)
    if not (number.is_integer() and 0 <= number < 10 ** len(field)):
        cause = f"The header is damaged: its {name} is {header_text(field)!r}."
        raise ScorerError(cause, _EXPORT_AGAIN, path)
    return int(number)


def _read_signals(file: SourceFile, count: int, sample_bytes: int) -> tuple[EdfSignal, ...]:
    if file.size < _BLOCK_BYTES * (count + 1):
        cause = f"The file ends inside its header, which promises {count} signals."
        raise ScorerError(cause, _EXPORT_AGAIN, file.path)
    block = file.read(_BLOCK_BYTES, _BLOCK_BYTES * count)
    fields, offset = [], 0
    for width in _SIGNAL_FIELD_BYTES:
        fields.append([block[offset + i * width : offset + (i + 1) * width] for i in range(count)])
        offset += width * count

    signals, column = [], 0
    for label, _, unit, low, high, digital_low, digital_high, _, size, _ in zip(
        *fields, strict=True
    ):
        samples = _count(size, "number of samples in a record", file.path)
        columns = slice(column, column + samples * sample_bytes)
        physical = (_number(low), _number(high))
        digital = (_number(digital_low), _number(digital_high))
        signals.append(
            EdfSignal(header_text(label), header_text(unit), physical, digital, samples, columns)
        )
        column = columns.stop
    return tuple(signals)


def _data_offset(
    head: bytes, signal_count: int, file_bytes: int, record_bytes: int
) -> tuple[int, tuple[str, ...]]:
    """Where the records begin: a wrong header size is believed only if the file's size agrees."""
    standard, stated = _BLOCK_BYTES * (signal_count + 1), _number(head[184:192])
    if stated == standard:
        return standard, ()
    is_padded = (
        standard < stated <= file_bytes
        and (file_bytes - stated) % record_bytes == 0
        and (file_bytes - standard) % record_bytes != 0
    )
    offset = int(stated) if is_padded else standard
    return offset, (f"The header's size does not fit its signals; {offset} bytes were assumed.",)


def _count_warnings(promised: int, found: int, spare_bytes: int) -> tuple[str, ...]:
    if promised == found:
        extra = f"Left out: {counted(spare_bytes, 'byte')} after the last record."
        return (extra,) if spare_bytes else ()
    if promised > found:
        cause = f"The file is cut off: its header promises {counted(promised, 'record')}"
    elif promised > 0:
        cause = f"The file is longer than the {counted(promised, 'record')} in its header"
    else:
        cause = "The header gives no number of records, as when a recording was not closed"
    return (f"{cause}. It was read to its end: {counted(found, 'whole record')}.",)


def _start(head: bytes) -> tuple[Start, tuple[str, ...]]:
    time = _time(header_text(head[176:184]))
    if time is None:
        return None, ("The start time is missing or unreadable, so times count from the start.",)
    short, long = _short_date(header_text(head[168:176])), _long_date(header_text(head[88:168]))
    date = long or short
    if date is None:
        return time, ("The start date is missing or anonymised, so only the time of day is known.",)
    start = datetime.datetime.combine(date, time)
    if short and long and f"{short:%d%m%y}" != f"{long:%d%m%y}":
        return start, (f"The header has two start dates, {short} and {long}; {long} was taken.",)
    return start, ()


def _three_numbers(text: str) -> tuple[int, int, int] | None:
    match = re.fullmatch(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)", text, re.ASCII) or re.fullmatch(
        r"(\d\d)(\d\d)(\d\d)", text, re.ASCII
    )
    return (int(match[1]), int(match[2]), int(match[3])) if match else None


def _time(text: str) -> datetime.time | None:
    numbers = _three_numbers(text) or _three_numbers(f"{text}.00")
    try:
        return datetime.time(*numbers) if numbers else None
    except ValueError:
        return None


def _short_date(text: str) -> datetime.date | None:
    numbers = _three_numbers(text)
    if numbers is None:
        return None
    day, month, year = numbers
    return _unless_dummy(real_date(full_year(year), month, day))


def _long_date(recording_field: str) -> datetime.date | None:
    match = re.match(r"STARTDATE +(\d\d?)-([A-Z]{3})-(\d{4})", recording_field.upper())
    if match is None or (month := month_named(match[2])) is None:
        return None
    return _unless_dummy(real_date(int(match[3]), month, int(match[1])))


def _unless_dummy(date: datetime.date | None) -> datetime.date | None:
    return None if date == _DUMMY_DATE else date
