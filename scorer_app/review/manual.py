"""The manual that ships with the program: its pages, their links, and a list of contents."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from scorer_app.bundled import bundled_root
from scorer_app.errors import ScorerError

_FIRST_PAGE = "docs/guide/README.md"
_PAGES = ("docs/guide/*.md", "docs/**/*.md", "resources/models/*.md")
_UNLISTED = "More"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class Place:
    """A file of the manual, and a heading in it."""

    path: Path
    anchor: str = ""


@dataclass(frozen=True)
class Heading:
    """A page's heading, with the anchor that GitHub gives it."""

    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Link:
    """The address of a link or picture as it is written, and the heading that it stands under."""

    address: str
    section: str


@dataclass(frozen=True)
class Page:
    """One file of the manual, parsed."""

    path: Path
    html: str
    text: str
    headings: tuple[Heading, ...]
    links: tuple[Link, ...]

    @property
    def title(self) -> str:
        return self.headings[0].text if self.headings else self.path.stem

    def place_of(self, address: str) -> Place | None:
        """Where a link on this page leads. `None` if it leaves the manual, as for the web."""
        parts = urlsplit(address)
        if parts.scheme:
            return None
        path = (self.path.parent / unquote(parts.path)).resolve() if parts.path else self.path
        return Place(path, unquote(parts.fragment))


class Manual:
    """The Markdown pages under `docs/`, and the models' cards. Each is read once."""

    def __init__(self, root: Path | None = None) -> None:
        self._root = root or bundled_root()
        self._pages: dict[Path, Page] = {}
        self.first_page = self.page(self._root / _FIRST_PAGE)

    def page(self, path: Path) -> Page:
        path = path.resolve()
        if path not in self._pages:
            self._pages[path] = _read_page(path)
        return self._pages[path]

    def contents(self) -> dict[str, list[Page]]:
        """Every page once, in the order and under the headings that the first page links to it."""
        first = self.first_page
        found = (path for pattern in _PAGES for path in sorted(self._root.glob(pattern)))
        unlisted = dict.fromkeys(path.resolve() for path in found)
        del unlisted[first.path]
        groups = {first.title: [first]}
        for link in first.links:
            if (place := first.place_of(link.address)) and place.path in unlisted:
                del unlisted[place.path]
                groups.setdefault(link.section, []).append(self.page(place.path))
        for path in unlisted:
            groups.setdefault(_UNLISTED, []).append(self.page(path))
        return groups


def _read_page(path: Path) -> Page:
    try:
        tokens = _MARKDOWN.parse(path.read_text("utf-8-sig", errors="replace"))
    except OSError as error:
        raise ScorerError(
            "This page of the guide cannot be read.", "Install Sleep Scorer again.", path
        ) from error
    headings: list[Heading] = []
    links: list[Link] = []
    seen: Counter[str] = Counter()
    for before, token in zip([None, *tokens], tokens, strict=False):
        if before and before.type == "heading_open":
            text = _plain(token)
            slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            before.attrSet("id", anchor)
            headings.append(Heading(int(before.tag[1:]), text, anchor))
        section = headings[-1].text if headings else path.stem
        links += (Link(address, section) for address in _addresses(token.children or ()))
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    text = "\n".join(filter(None, map(_plain, tokens)))
    return Page(path, html, text, tuple(headings), tuple(links))


def _plain(token: Token) -> str:
    if token.children is None:
        return " " if token.type == "softbreak" else token.content
    return "" if token.type == "image" else "".join(map(_plain, token.children))


def _addresses(tokens: Sequence[Token]) -> Iterator[str]:
    for token in tokens:
        if address := token.attrGet("href") or token.attrGet("src"):
            yield str(address)
