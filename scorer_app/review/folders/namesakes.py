"""One code in several folders: one person, or two who were given the same number."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from scorer_app.review.folders.found import Found
from scorer_app.review.folders.path_words import PathWords
from scorer_app.workspace.subject_nights import person_key

_MOST_NAMED = 3


def with_namesakes_apart(found: Found) -> Found:
    """Tell apart people who share a code.

    `site1/P01` and `site2/P01` become “site1 P01” and “site2 P01”.

    Folders such as `London` or `drug` may or may not part people, so they only earn a warning.
    """
    nights, doubts = list(found.nights), []
    by_code: defaultdict[str, dict[int, PathWords]] = defaultdict(dict)
    for index, night in enumerate(nights):
        if night.subject:
            by_code[person_key(night.subject)][index] = PathWords(found.folder, night.primary)
    for paths in by_code.values():
        code = nights[next(iter(paths))].subject
        groups = {words.group: words for words in paths.values()}
        if not all(one.may_share_group(other) for one, other in combinations(groups.values(), 2)):
            for index, words in paths.items():
                nights[index] = replace(nights[index], subject=f"{words.group} {code}".strip())
        elif len(places := {"/".join(words.places) for words in paths.values()} - {""}) > 1:
            doubts.append(f"{code} in {' and '.join(sorted(places)[:_MOST_NAMED])}")
    return replace(found, nights=tuple(nights), warnings=(*found.warnings, *_warnings(doubts)))


def _warnings(doubts: list[str]) -> list[str]:
    if not doubts:
        return []
    more = f", and {len(doubts) - 1:,} more" if len(doubts) > 1 else ""
    return [
        f"The same code in different folders was taken for one person: {doubts[0]}{more}. "
        "If they are different people, give each a subject of their own."
    ]
