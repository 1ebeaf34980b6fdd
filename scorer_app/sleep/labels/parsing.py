"""Parsing a channel's label into what it measures, its site and its reference."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from scorer_app.sleep.labels import words as channel_words
from scorer_app.sleep.labels.roles import BodySide, ChannelKind, Role
from scorer_app.sleep.labels.words import CHIN, EAR, EYE, LEFT, MASTOID, RIGHT

MASTOIDS = ("M1", "M2")
LINKED_MASTOIDS = "LM"
CHIN_CENTRE = "Z"

_EYE_SIDES = {
    "E1": BodySide.LEFT,
    "LOC": BodySide.LEFT,
    "E2": BodySide.RIGHT,
    "ROC": BodySide.RIGHT,
}
_SCALP = r"(?:FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O)(?:Z|10|[1-9])|IZ"
_SITE = rf"{_SCALP}|0[12Z]|[AM][12]|E[12]|LOC|ROC"
# Sites may stand together, as in `F3M2`, and a prefix may be joined to the first.
_SITES_TOGETHER = re.compile(rf"(?:(?<![A-Z0-9])|(?<=E[EO]G))(?:{_SITE}){{1,3}}(?![A-Z0-9])")
_SHARED_REFERENCE = re.compile(
    r"[-:/ ] *(?:(?P<linked>[CL]?LE|LER|LM|OER|[AM](?:12|X)|LINK(?:ED)?|MAST(?:OIDS?)?|EARS?)"
    r"|AVG?|AVE|AVERAGE|CAR)\b"
)
_NO_ELECTRODE = re.compile(r"(?:EEG|PSG|POL|RAW|CH|REF[A-Z]*|COM[A-Z]*|GND|G|\d| )*|[XLR]")
_SITES_IN_WORDS = tuple(
    (re.compile(pattern), site)
    for pattern, site in (
        (rf"(?:{EYE})\W*(?:{LEFT})[-:/](?:{RIGHT})\b", " LOC-ROC "),
        (rf"(?:{EYE})\W*(?:{RIGHT})[-:/](?:{LEFT})\b", " ROC-LOC "),
        (rf"(?:{EYE})\W*1[-:/]2\b", " LOC-ROC "),
        (rf"(?:{EYE})\W*(?:(?:{LEFT})(?:\d{{3}})?|1)(?=[AM][12]|\b)", " LOC "),
        (rf"(?:{EYE})\W*(?:(?:{RIGHT})(?:\d{{3}})?|2)(?=[AM][12]|\b)", " ROC "),
        (rf"\b(?:{LEFT})\W*H?(?:{EYE})", " LOC "),
        (rf"\b(?:{RIGHT})\W*H?(?:{EYE})", " ROC "),
        (r"^(?:LE|LO|EL|OG|PG1)(?=[-:/ ][AM][12]$)|^LOG(?=[-:/ ]?[AM][12]$)", " LOC "),
        (r"^(?:RE|RO|ER|OD|PG2)(?=[-:/ ][AM][12]$)|^ROG(?=[-:/ ]?[AM][12]$)", " ROC "),
        (rf"\b(?:(?:{LEFT})\W*{MASTOID}|{MASTOID}\W*(?:{LEFT}|1))\b", " M1 "),
        (rf"\b(?:(?:{RIGHT})\W*{MASTOID}|{MASTOID}\W*(?:{RIGHT}|2))\b", " M2 "),
        (rf"\b(?:(?:(?:{LEFT})\W+|LEFT|L){EAR}|{EAR}\W*(?:{LEFT}))\b", " M1 "),
        (rf"\b(?:(?:(?:{RIGHT})\W+|RIGHT|R){EAR}|{EAR}\W*(?:{RIGHT}))\b", " M2 "),
        (r"(?<=-)[AM]22$", " M2 "),  # Alice numbers a repeated label so.
    )
)
_MASTOID_INITIALS = (
    # Beside a site on the left or the midline, LM is the linked mastoids.
    (re.compile(r"(?<![13579Z][-:/ ])\bLM\b|\b(?:ML|LMA|LPA)\b"), " M1 "),
    (re.compile(r"\b(?:RM|MR|RMA|RPA)\b"), " M2 "),
)
_BESIDE_INITIALS = re.compile(rf"{_SITE}|E[EO]G|PSG|POL|RAW|REF[A-Z]*|COM[A-Z]*|GND|AVG?|LM")
_MUSCLE_WORD = re.compile(rf"{CHIN}|EMG")
_CHIN_SITES = (
    (LEFT, "L"),
    (RIGHT, "R"),
    (r"[ACFMZ]|CTR|CENT(?:ER|RE|RAL)|MID(?:DLE)?", CHIN_CENTRE),
)
_LIMB_WORD = re.compile(r"LEGS?|ARMS?|EMG|PLM|TIB[A-Z]*|FDS|BEIN|FOOT|(?<=\b[LR])[AT]{2}(?![A-Z])")
_COPY_NUMBER = re.compile(r" \(\d+\)$")
_ROLE_PATTERNS = [(role, re.compile(pattern)) for role, pattern in channel_words.ROLE_WORDS]


@dataclass(frozen=True)
class ParsedLabel:
    """What a label says. Each part is `None` where it says nothing.

    Sites are in upper case. A mastoid or an ear is M1 or M2, and both together LM. An eye is E1
    or E2 if so labelled, and else LOC or ROC. A chin electrode is L, R, Z or its number.
    """

    role: Role | None = None
    site: str | None = None
    reference: str | None = None
    """Also `None` for the amplifier's own, as in `F3-Ref`."""
    side: BodySide | None = None
    reversed: bool = False
    """The file holds the reference minus the site, as in `M2:C3`."""

    @property
    def region(self) -> str | None:
        """The letters of the site: F for F3 and Fz."""
        return self.site and self.site.rstrip("0123456789Z")


@lru_cache(maxsize=4096)
def parse_label(label: str) -> ParsedLabel:
    words = _plain(label)
    role = next((role for role, pattern in _ROLE_PATTERNS if pattern.search(words)), None)
    if role in (None, Role.EOG, Role.IMPEDANCE, Role.CONTACT):
        return _on_the_head(words, role)
    if role in (Role.CHIN, Role.EMG):
        return _on_the_chin(words, role)
    return ParsedLabel(role, side=_side_in(words) if role.kind is ChannelKind.EMG else None)


def kind_of(label: str, default: ChannelKind = ChannelKind.OTHER) -> ChannelKind:
    """The kind that the label names, or `default` if it names none."""
    role = parse_label(label).role
    return default if role is None else role.kind


def is_doubtful_mastoid(label: str) -> bool:
    """Whether a label is a mastoid's only beside the other side's: `LM` is a leg movement too."""
    return _plain(label) in ("LM", "ML", "MR", "REAR")


def has_unknown_words(label: str) -> bool:
    """Whether a muscle's label says more than EMG, the chin and its electrodes."""
    words = re.findall(r"[A-Z]+", _MUSCLE_WORD.sub(" ", _plain(label)))
    return not all(_chin_site(word) or _NO_ELECTRODE.fullmatch(word) for word in words)


def _on_the_head(words: str, role: Role | None) -> ParsedLabel:
    spelt = _with_sites_spelt(words)
    site, *others = _head_sites(spelt) or [None]
    reference = others[0] if others else _shared_reference(spelt) if site else None
    # A mastoid against the midline is one electrode of many that share that reference.
    leads = [each for each in others if each not in (*MASTOIDS, "CZ", "FPZ", "FZ", "FCZ")]
    is_reversed = site in MASTOIDS and bool(leads)
    if is_reversed:
        site, reference = leads[0], LINKED_MASTOIDS if others[0] in MASTOIDS else site
    elif others and set(others[:2]) == set(MASTOIDS):
        reference = LINKED_MASTOIDS
    elif site in MASTOIDS and not reference and (role is Role.EOG or _names_another(spelt)):
        # The mastoid is only the reference of something without a site, as in `EOG-A2`.
        is_reversed = role is Role.EOG and bool(re.match(r"[AM][12]", words))
        site, reference = None, site
    if role is None and site in MASTOIDS and "EEG" in words and re.search(EAR, words):
        role = Role.EEG  # A device that is worn in the ears has no other.
    if role is None and site is not None and words not in ("01", "02"):
        role = Role.EOG if site in _EYE_SIDES else Role.MASTOID if site in MASTOIDS else Role.EEG
    if role is None and re.search(channel_words.EEG, words):
        role = Role.EEG
    return ParsedLabel(role, site, reference, _side_of_site(site), is_reversed)


def _head_sites(words: str) -> list[str | None]:
    """In the label's order. One that is named twice, as in `E1 (LEOG)`, counts once."""
    found: dict[object, str | None] = {}
    for together in _SITES_TOGETHER.findall(words):
        spelt = re.findall(_SITE, together)
        if len(spelt) > 1 and together.isdigit():
            continue
        for site in spelt:
            site = re.sub(r"^A(?=\d)", "M", re.sub("^0", "O", site))
            found.setdefault(_EYE_SIDES.get(site, site), site)
    sites = list(found.values())
    # Alone among other words, 01 is a number.
    is_number = len(sites) == 1 and re.search(r"\b0[12]\b", words)
    return [] if is_number and not re.fullmatch(r"(?:EEG )?0[12](?:-REF)?", words) else sites


def _with_sites_spelt(words: str) -> str:
    """Initials such as `RM` count unless other words give them another sense, as in `LM Left`."""
    for pattern, meant in _SITES_IN_WORDS:
        words = pattern.sub(meant, words)
    spelt = words
    for pattern, meant in _MASTOID_INITIALS:
        spelt = pattern.sub(meant, spelt)
    is_plain = all(map(_BESIDE_INITIALS.fullmatch, re.findall(r"[A-Z0-9]+", spelt)))
    return spelt if is_plain else words


def _names_another(words: str) -> bool:
    """Whether a label with one mastoid has a second term, as `X1-A2` has and `EEG A2-Ref` not."""
    terms = re.split(r"[-:/]", words)
    others = (term for term in terms if not re.search(r"\b(?:EEG)?[AM][12]\b", term))
    return len(terms) > 1 and any(not _NO_ELECTRODE.fullmatch(term.strip()) for term in others)


def _shared_reference(words: str) -> str | None:
    match = _SHARED_REFERENCE.search(words)
    return None if match is None else LINKED_MASTOIDS if match["linked"] else "AVG"


def _side_of_site(site: str | None) -> BodySide | None:
    if site is None or site in _EYE_SIDES:
        return _EYE_SIDES.get(site or "")
    if not site[-1].isdigit():
        return None
    return BodySide.LEFT if int(site[-1]) % 2 else BodySide.RIGHT


def _on_the_chin(words: str, role: Role) -> ParsedLabel:
    named = _MUSCLE_WORD.findall(words)
    parts = re.findall(r"[A-Z0-9]+", _MUSCLE_WORD.sub(" ", words))
    sites = [site for site in map(_chin_site, parts) if site]
    if len(sites) < 2 and len(set(named)) < len(named):  # A pair all the same: `Chin:Chin2`.
        sites = [*sites, named[-1], named[-1]]
    site, reference, *_ = *sites, None, None
    return ParsedLabel(
        role, site, reference, {"L": BodySide.LEFT, "R": BodySide.RIGHT}.get(site or "")
    )


def _chin_site(part: str) -> str | None:
    if re.fullmatch(rf"\d|{_SCALP}|[AM][12]", part):
        return re.sub(r"^A", "M", part)
    return next((site for pattern, site in _CHIN_SITES if re.fullmatch(pattern, part)), None)


def _side_in(words: str) -> BodySide | None:
    parts = re.findall(r"[A-Z]+", _LIMB_WORD.sub(" ", words))
    patterns = {BodySide.LEFT: LEFT, BodySide.RIGHT: RIGHT}
    sides = [s for s, word in patterns.items() if any(re.fullmatch(word, p) for p in parts)]
    return sides[0] if len(sides) == 1 else None


def _plain(label: str) -> str:
    """Upper case, without accents, underscores or the number given to a repeated label."""
    letters = unicodedata.normalize("NFKD", label.upper().replace("–", "-").replace("−", "-"))
    words = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _COPY_NUMBER.sub("", words.replace("_", " ").strip())
