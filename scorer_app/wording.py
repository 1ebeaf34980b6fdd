"""Phrases that messages share."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun: `1 record`, `1,200 records`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def usable_percent(share: float) -> str:
    """How much of a signal is usable. Rounded down, so that only a faultless one reads 100%."""
    return f"{int(100 * share + 1e-9)}%"
