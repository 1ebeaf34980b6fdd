from pathlib import Path

import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.manual import Manual, Place

ROOT = Path(__file__).parents[2].resolve()
SHIPPED = ("docs", "resources", "README.md", "LICENSE")


def write_manual(root, pages):
    for name, text in pages.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    return Manual(root)


def broken_links(manual, root, pages):
    def holds(place):
        is_shipped = any(place.path.is_relative_to(root / name) for name in SHIPPED)
        if not (is_shipped and place.path.is_file()):
            return False
        return not place.anchor or place.anchor in {
            heading.anchor for heading in manual.page(place.path).headings
        }

    return [
        f"{page.path.relative_to(root)}: {link.address}"
        for page in pages
        for link in page.links
        if (place := page.place_of(link.address)) and not holds(place)
    ]


def test_every_link_anchor_and_picture_of_the_manual_and_the_readme_is_shipped():
    manual = Manual()
    pages = [page for group in manual.contents().values() for page in group]
    assert {page.path for page in pages} >= {*ROOT.glob("docs/**/*.md")}
    assert broken_links(manual, ROOT, [*pages, manual.page(ROOT / "README.md")]) == []


def test_a_missing_page_anchor_or_picture_is_noticed(tmp_path):
    links = "[a](#use) [b](#gone) [c](gone.md) ![d](gone.png) [e](https://example.org) `[f](code)`"
    manual = write_manual(tmp_path, {"docs/guide/README.md": f"# Use\n\n| A |\n| - |\n| {links} |"})
    broken = broken_links(manual, tmp_path.resolve(), [manual.first_page])
    assert [line.split(": ")[1] for line in broken] == ["#gone", "gone.md", "gone.png"]


def test_headings_get_the_anchors_that_github_gives(tmp_path):
    text = "# A night's κ\n## `stage --fast`\n## Limits\n```\n# no heading\n```\n## Limits\n"
    page = write_manual(tmp_path, {"docs/guide/README.md": text}).first_page
    anchors = [heading.anchor for heading in page.headings]
    assert anchors == ["a-nights-κ", "stage---fast", "limits", "limits-1"]
    assert page.place_of("#a-nights-%CE%BA") == Place(page.path, "a-nights-κ")


def test_the_contents_follow_the_first_page_and_leave_none_out(tmp_path):
    first = (
        "# Guide\nSee [figures](../figures.md).\n## Tasks\n- [z](z.md#x)\n- [a](a.md), [z](z.md)"
    )
    pages = {
        "docs/guide/README.md": first,
        "docs/guide/a.md": "# A",
        "docs/guide/z.md": "# Z",
        "docs/figures.md": "# Figures",
        "resources/models/card.md": "# Card",
    }
    contents = write_manual(tmp_path, pages).contents()
    titles = {group: [page.title for page in listed] for group, listed in contents.items()}
    assert titles == {"Guide": ["Guide", "Figures"], "Tasks": ["Z", "A"], "More": ["Card"]}


def test_an_installation_without_its_manual_says_so(tmp_path):
    with pytest.raises(ScorerError, match="cannot be read"):
        Manual(tmp_path)
