"""One subject that may be several people: a code in several folders, or a group's folder."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

from scorer_app.review.folders.found import Found
from scorer_app.review.folders.path_words import PathWords
from scorer_app.review.folders.person_codes import Likeness, likeness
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
    warnings = (*found.warnings, *_warnings(doubts), *_group_warnings(by_code.values()))
    return replace(found, nights=tuple(nights), warnings=warnings)


def _group_warnings(subjects: Iterable[dict[int, PathWords]]) -> list[str]:
    """`Ward/Smith_night1` and `Ward/Jones_night1`. Names that others share are conditions."""
    names: defaultdict[str, set[str]] = defaultdict(set)
    for words in (words for paths in subjects for words in paths.values()):
        folder, name = words.subject, words.name_in_file
        if (
            folder
            and name
            and likeness(folder) < Likeness.CODE
            and folder.lower() not in name.lower()
        ):
            names[folder].add(name.title())
    uses = Counter(name for own in names.values() for name in own)
    groups = [folder for folder, own in names.items() if sum(uses[name] == 1 for name in own) > 1]
    if not groups:
        return []
    more = f", as were {len(groups) - 1:,} more like it" if groups[1:] else ""
    return [
        f"The folder {groups[0]} was taken for one person{more}, though its files are named "
        f"{' and '.join(sorted(names[groups[0]])[:_MOST_NAMED])}. "
        "If they are different people, give each a subject or a folder of their own."
    ]


def _warnings(doubts: list[str]) -> list[str]:
    if not doubts:
        return []
    more = f", and {len(doubts) - 1:,} more" if len(doubts) > 1 else ""
    return [
        f"The same ID in different folders was treated as one subject: {doubts[0]}{more}. "
        "If they are different people, give each their own subject ID."
    ]
