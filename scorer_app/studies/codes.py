"""Codes that stand for nights and people in a study's results, since files often name patients."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from scorer_app.atomic import atomic_path
from scorer_app.errors import ScorerError
from scorer_app.formats.csv_table import write_table
from scorer_app.training.actigraphy.cohort import NightFiles
from scorer_app.training.cohort_listing import ListedNight

_COLUMNS = ("code", "name", "files")
_IS_A_CODE = re.compile(r"([a-z]{1,2}|sub|subj|subject)?[-_ ]?\d{1,3}", re.IGNORECASE)
"""Such as “ST701” or “sub-02”: too short for a name or a hospital number."""
_SHORTEST_NAME = 4


@dataclass
class Codes:
    """The codes given so far. An id that a person listed as a subject's is its own code."""

    _named: dict[str, tuple[str, Sequence[Path]]] = field(default_factory=dict)

    def night(self, number: int, name: str, files: Sequence[Path] = ()) -> str:
        self._named[code := f"night-{number:03}"] = (name, files)
        return code

    def people(self, names: Iterable[str]) -> dict[str, str]:
        """Codes for people who are known only by the names of their files or folders."""
        telling = sorted(name for name in set(names) if not _IS_A_CODE.fullmatch(name))
        codes = {name: f"person-{number:03}" for number, name in enumerate(telling, 1)}
        self._named |= {code: (name, ()) for name, code in codes.items()}
        return codes

    def of_listed(self, nights: Sequence[ListedNight]) -> tuple[ListedNight, ...]:
        people = self.people(night.person for night in nights if not night.person_is_listed)
        return tuple(
            replace(
                night,
                person=people.get(night.person, night.person),
                name=self.night(number, night.name, night.files),
            )
            for number, night in enumerate(nights, 1)
        )

    def of_wrists(self, nights: Sequence[NightFiles]) -> list[NightFiles]:
        people = self.people(night.person for night in nights if not night.person_is_listed)
        for number, night in enumerate(nights, 1):
            self.night(number, night.activity.name, sorted({night.activity, night.scoring}))
        return [replace(night, person=people.get(night.person, night.person)) for night in nights]

    def hide(self, text: str) -> str:
        """The text with a code wherever it quotes a name, a file or one of a file's companions."""
        patterns = []
        for code, (name, files) in self._named.items():
            patterns += [(re.escape(str(path)), code) for path in files]
            patterns += [(rf"{re.escape(path.stem)}\.[a-zA-Z]\w*", code) for path in files]
            patterns += [(re.escape(name), code)] if len(name) >= _SHORTEST_NAME else []
        if not patterns:
            return text
        patterns.sort(key=lambda each: -len(each[0]))
        any_of = "|".join(f"({pattern})" for pattern, _ in patterns)
        # A code is left alone, even where a night is called “night”.
        whole = rf"(?<!\w)(?:{any_of})(?!\w|-\d{{3}})"
        return re.sub(whole, lambda found: patterns[(found.lastindex or 0) - 1][1], text)

    def explain(self, text: str) -> str:
        """The text with names for its codes, for whoever runs the study."""

        def name_of(code: re.Match[str]) -> str:
            return self._named[code[0]][0] if code[0] in self._named else code[0]

        return re.sub(r"(?:night|person)-\d{3,}", name_of, text)

    def write_key(self, output: Path) -> list[str]:
        """Write the key beside the results folder, for its owner only. Returns any warning."""
        folder = output.resolve()
        path = folder.parent / f"{folder.name}-key.csv"
        rows = ((c, name, "; ".join(map(str, files))) for c, (name, files) in self._named.items())
        try:
            with atomic_path(path) as scratch:
                if path.exists() and not path.read_bytes().startswith(",".join(_COLUMNS).encode()):
                    raise OSError("another file has its name")
                write_table(scratch, _COLUMNS, rows)
                scratch.chmod(0o600)
        except ScorerError as error:
            return [f"The key to the codes was not saved beside the results. {error.cause}"]
        return []
