import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QTextDocument
from PySide6.QtWidgets import QWidget

from scorer_app.gui.guide.window import GuideWindow
from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme
from scorer_app.review.manual import Manual

FILLER = "A line to read.\n\n" * 80
PAGES = {
    "docs/guide/README.md": f"# Guide\n## Tasks\n[Score](scoring.md#rem)\n\n{FILLER}One spindle.",
    "docs/guide/scoring.md": f"# Scoring\n![Page](../images/page.png)\n\n{FILLER}## REM\n{FILLER}",
    "resources/models/card.md": "# Card\nA Spindle, <b>another</b> spindle. [Back](../../LICENSE)",
}


@pytest.fixture
def guide(qtbot, tmp_path):
    for name, text in PAGES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "docs/images").mkdir()
    picture = QImage(3000, 300, QImage.Format_RGB32)
    picture.fill(QColor("red"))
    picture.save(str(tmp_path / "docs/images/page.png"))
    qtbot.addWidget(owner := QWidget())
    window = GuideWindow(Manual(tmp_path), owner)
    window.show()
    yield window
    window.close()


def top_line(view):
    return view.cursorForPosition(QPoint(30, 12)).block().text()


def listed(guide):
    return [item.text(0) for item in guide.contents.entries.values() if not item.isHidden()]


def test_f1_opens_the_bundled_guide_and_keeps_the_reader_s_place(app):
    app.press("F1")
    window = app.window.guide.window
    assert (window.isVisible(), window.view.page.path.parts[-2:]) == (True, ("guide", "README.md"))
    window.view.anchorClicked.emit(QUrl("../../resources/models/context.md"))
    window.close()
    app.menu("Help", "Guide")
    assert (window.isVisible(), window.view.page.path.name) == (True, "context.md")


def test_the_guide_costs_the_start_nothing():
    loaded = "import sys, scorer_app.gui.main_window; sys.exit('markdown_it' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", loaded], check=False).returncode == 0


def test_a_link_leads_to_its_heading_and_back_returns_to_the_line(guide):
    view, bar = guide.view, guide.view.verticalScrollBar()
    bar.setValue(500)
    assert not guide.back.isEnabled()
    view.anchorClicked.emit(QUrl("scoring.md#rem"))
    assert (top_line(view), guide.contents.currentItem().text(0)) == ("REM", "REM")
    guide.back.click()
    assert (view.page.title, bar.value()) == ("Guide", pytest.approx(500, abs=40))
    guide.forward.click()
    assert top_line(view) == "REM"


def test_the_contents_open_a_page_whose_picture_fits(guide):
    entries = {item.text(0): item for item in guide.contents.entries.values()}
    guide.contents.setCurrentItem(entries["Scoring"])
    view = guide.view
    picture = view.document().resource(QTextDocument.ImageResource, QUrl("../images/page.png"))
    assert 0.8 < picture.width() / view.viewport().width() < 1
    assert view.horizontalScrollBar().maximum() == 0
    shot = view.viewport().grab().toImage()
    assert QColor("red") in [shot.pixelColor(100, y) for y in range(200)]


def test_finding_runs_through_the_pages_and_comes_round(guide, qtbot):
    qtbot.keyClicks(guide.search, "spindle")
    assert (guide.found.text(), listed(guide)) == ("On 2 pages", ["Guide", "Tasks", "Card"])
    seen = []
    for _ in range(4):
        seen.append((guide.view.page.title, guide.view.textCursor().selectedText()))
        qtbot.keyClick(guide.search, Qt.Key_Return)
    guide_s, card_s = ("Guide", "spindle"), [("Card", "Spindle"), ("Card", "spindle")]
    assert seen == [guide_s, *card_s, guide_s]
    assert "<b>another</b>" in guide.view.toPlainText()
    assert len(guide.view.extraSelections()) == 2
    qtbot.keyClicks(guide.search, "z")
    assert (guide.found.text(), listed(guide)) == ("Not found", [])


def test_a_link_to_the_web_goes_to_the_browser(guide, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    guide.view.anchorClicked.emit(QUrl("https://example.org"))
    assert (opened, guide.view.page.title) == ([QUrl("https://example.org")], "Guide")


def test_an_open_guide_follows_the_theme(guide, qtbot):
    def link_colour():
        return guide.view.document().find("Score").charFormat().foreground().color()

    for theme in (DARK, LIGHT, DARK):
        apply_theme(theme)
        qtbot.waitUntil(lambda theme=theme: link_colour() == QColor(theme.accent), timeout=60_000)
