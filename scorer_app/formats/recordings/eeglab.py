"""EEGLAB data sets, with the samples inside the `.set` file or in an `.fdt` beside it."""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.matlab_check import check_matlab_file
from scorer_app.formats.recordings.mne_channels import (
    MneSamples,
    Raw,
    as_scorer_error,
    kind_from_type,
    splice_warnings,
)
from scorer_app.formats.recordings.units import MICROVOLTS
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Progress
from scorer_app.sleep.recording import Recording

_NAME = "EEGLAB"
_SAMPLE_BYTES = 4
_MICROVOLTS_PER_VOLT = 1e6


def eeglab_files(path: Path) -> list[Path]:
    separate = _separate_samples(_open(path), path)
    return [path, separate] if separate else [path]


def read_eeglab(path: Path, progress: Progress) -> Recording:
    progress(0, "Reading the data set")
    raw = _open(path)
    samples = MneSamples(raw, _NAME, path)
    count, warnings = samples.count, []
    if separate := _separate_samples(raw, path):
        count = SourceFile(separate).size // (_SAMPLE_BYTES * len(raw.ch_names))
        if not 0 < count <= samples.count:
            cause = f"“{separate.name}” holds {count} samples where {samples.count} are promised."
            raise ScorerError(cause, "Copy the .set and .fdt files again, together.", path)
        if count < samples.count:
            warnings.append(f"The file of samples is cut off. Its {count} whole samples were read.")

    found = ChannelList(path)
    for index, (label, declared) in enumerate(
        zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ):
        source = samples.source(index, _MICROVOLTS_PER_VOLT)
        kind = kind_from_type(label, declared)
        found.add(label, MICROVOLTS, samples.rate_hz, count, source, kind=kind)
    events = tuple(sorted(samples.events()))
    return Recording(
        found.channels,
        count / samples.rate_hz,
        path=path,
        events=events,
        warnings=(*warnings, *splice_warnings(events, None), *found.warnings),
    )


def _open(path: Path) -> Raw:
    import mne

    with as_scorer_error(_NAME, path):
        check_matlab_file(path)
        # MNE reads on demand only from a file with the usual suffix.
        return mne.io.read_raw_eeglab(path, preload=path.suffix != ".set", verbose="error")


def _separate_samples(raw: Raw, path: Path) -> Path | None:
    file = Path(raw.filenames[0])
    return None if file.samefile(path) else path.with_name(file.name)
