"""Finding channels in a long list by typing."""

import re

from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import Channel


def is_found(query: str, channel: Channel, device: Device | None = None) -> bool:
    """Whether each word is in the channel's label, or begins a word of its kind or device.

    Commas part alternatives, as in `F3, C3, headband EEG`. Case and punctuation do not count.
    """
    alternatives = [words for part in query.split(",") if (words := _words(part))]
    if not alternatives:
        return True
    # The site too, so that M1 finds A1.
    names = (_bare(channel.label), _bare(channel.parsed.site or ""))
    about = _words(f"{channel.kind.value} {channel.role.value} {device.label if device else ''}")

    def has(word: str) -> bool:
        # One letter would begin too many kinds to narrow anything.
        is_described = len(word) > 1 and any(each.startswith(word) for each in about)
        return is_described or any(word in name for name in names)

    return any(all(map(has, words)) for words in alternatives)


def is_named(query: str, channel: Channel) -> bool:
    """Whether the query names this very channel: `O2` finds `SpO2` too, but names only `O2`."""
    return _bare(query) in filter(None, (_bare(channel.label), _bare(channel.parsed.site or "")))


def _words(text: str) -> list[str]:
    return [word for word in map(_bare, text.split()) if word]


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
