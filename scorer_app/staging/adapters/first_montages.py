"""How the first release chose and named a night's channels, which retrained model files still hold.

Like a migration, this stays as it is when the reading of labels improves.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain, zip_longest

from scorer_app.sleep.electrodes.derivations import subtract
from scorer_app.sleep.electrodes.references import can_subtract
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_SITE = r"(?:FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O)(?:Z|10|[1-9])|IZ|[AM][12]|E[12]|LOC|ROC"
_PAIR = re.compile(rf"(?:(?<![A-Z0-9])|(?<=E[EO]G))({_SITE})(?:[-:/ ]*({_SITE}))?(?![A-Z0-9])")
_NAMED_EYE = re.compile(r"EOG\W*(?:\d|[LR]|LEFT|RIGHT)?\W*?[-:/ ]*([AM][12])(?![A-Z0-9])")
_LINKED = re.compile(r" *[-:/] *(LE|LM|AVG?|AVE|AVERAGE|CAR|CLE|OER|[AM]12)\b")
_EARS = {"A1": "M1", "A2": "M2"}
_EYE_REFERENCES = {"E1": "M2", "E2": "M2", "LOC": "M2", "ROC": "M1"}
_REGIONS = ("C4 C3 CZ", "F4 F3 FZ FPZ FP2 FP1 AF8 AF7 AFZ F8 F7", "O2 O1 OZ PZ P4 P3")


def profile_spelling(label: str) -> str:
    """The channel's name in a device's profile."""
    site, reference = _sites(label)
    if site is None:
        return " ".join(label.upper().split())
    return f"{site}-{reference}" if reference else site


def first_choice(recording: Recording, labels: Sequence[str] | None) -> list[Channel]:
    """The EEG and EOG that were staged from, for these labels or by default."""
    head = [c for c in recording.of_kind(ChannelKind.EEG, ChannelKind.EOG) if c.rate_hz > 19.99]
    if labels:
        return [_referenced(channel, head) for channel in head if channel.label in labels]
    stored = {_sites(channel.label) for channel in head}
    channels = []
    for channel in head:
        site, derived = _sites(channel.label)[0], _referenced(channel, head)
        is_stored_too = derived is not channel and _sites(derived.label) in stored - {(site, None)}
        # An O spelt with a zero, or a mastoid in words or initials.
        is_ear = channel.parsed.site in _EARS.values() and "EEG" not in channel.label.upper()
        was_unknown = site is None and (is_ear or channel.parsed.site in ("O1", "O2"))
        if site not in _EARS.values() and not is_stored_too and not was_unknown:
            channels.append(derived)
    eeg = [channel for channel in channels if channel.kind is ChannelKind.EEG]
    regions = [
        [c for site in sites.split() for c in eeg if _sites(c.label)[0] == site]
        for sites in _REGIONS
    ]
    spread = dict.fromkeys([*filter(None, chain.from_iterable(zip_longest(*regions))), *eeg])
    return [*list(spread)[:4], *[channel for channel in channels if channel not in eeg][:2]]


def _referenced(channel: Channel, head: Sequence[Channel]) -> Channel:
    site, reference = _sites(channel.label)
    if site is None or site in _EARS.values() or reference is not None:
        return channel
    wanted = _EYE_REFERENCES.get(site, "M2" if site[-1] in "13579" else "M1")
    ears = (c for c in head if _sites(c.label) == (wanted, None) and can_subtract(channel, c))
    return next((subtract(channel, ear) for ear in ears), channel)


def _sites(label: str) -> tuple[str | None, str | None]:
    letters = unicodedata.normalize("NFKD", label.upper().replace("–", "-").replace("−", "-"))
    words = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = words.replace("_", " ")
    if eye := _NAMED_EYE.search(words):
        return None, _EARS.get(eye[1], eye[1])
    if (pair := _PAIR.search(words)) is None:
        return None, None
    site, reference = (_EARS.get(each, each) for each in pair.groups())
    linked = _LINKED.match(words, pair.end())
    return site, reference or (linked[1] if linked else None)
