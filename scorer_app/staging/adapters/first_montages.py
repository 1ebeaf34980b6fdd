"""How the first release named a night's channels, which retrained model files still hold.

Like a migration, this stays as it is when the reading of labels improves.
"""

import re
import unicodedata

_SITE = r"(?:FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O)(?:Z|10|[1-9])|IZ|[AM][12]|E[12]|LOC|ROC"
_PAIR = re.compile(rf"(?:(?<![A-Z0-9])|(?<=E[EO]G))({_SITE})(?:[-:/ ]*({_SITE}))?(?![A-Z0-9])")
_NAMED_EYE = re.compile(r"EOG\W*(?:\d|[LR]|LEFT|RIGHT)?\W*?[-:/ ]*([AM][12])(?![A-Z0-9])")
_LINKED = re.compile(r" *[-:/] *(LE|LM|AVG?|AVE|AVERAGE|CAR|CLE|OER|[AM]12)\b")
_EARS = {"A1": "M1", "A2": "M2"}


def profile_spelling(label: str) -> str:
    """The channel's name in a device's profile."""
    site, reference = _sites(label)
    if site is None:
        return " ".join(label.upper().split())
    return f"{site}-{reference}" if reference else site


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
