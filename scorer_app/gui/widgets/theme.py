"""The dark and light themes. Stage and flag colours follow Okabe and Ito's colour-blind set."""

from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPalette
from PySide6.QtWidgets import QApplication

from scorer_app.review.colours import INK, MUTED, STAGE_COLOURS
from scorer_app.sleep.stage import Stage


@dataclass(frozen=True)
class Theme:
    """A named set of colours for the window, the traces and the stages."""

    name: str
    window: str
    canvas: str
    raised: str
    grid: str
    text: str
    muted: str
    accent: str
    warning: str
    flag: str
    psg: str
    headband: str
    stages: Mapping[Stage, str]


def _stage_colours(*colours: str) -> dict[Stage, str]:
    return dict(zip(Stage, colours, strict=True))


DARK = Theme(
    name="dark",
    window="#1c2027",
    canvas="#13161b",
    raised="#2a303a",
    grid="#272d37",
    text="#dfe3ea",
    muted="#909aa9",
    accent="#56b4e9",
    warning="#f0b43c",
    flag="#f0742e",
    psg="#d3d9e3",
    headband="#72c3ee",
    stages=_stage_colours("#6b7482", "#e69f00", "#8fd3f7", "#1fb58a", "#3d87dd", "#dd8ab8"),
)
LIGHT = Theme(
    name="light",
    window="#f2f3f6",
    canvas="#ffffff",
    raised="#e2e5eb",
    grid="#e4e7ec",
    text=INK,
    muted=MUTED,
    accent="#0072b2",
    warning="#9a6200",
    flag="#d55e00",
    psg="#20252d",
    headband="#0065a0",
    stages=STAGE_COLOURS,
)

_TICKED_CLASSES = ("QCheckBox", "QRadioButton", "QMenu")
_FIELD_CLASSES = (
    *("QLineEdit", "QAbstractSpinBox", "QPlainTextEdit"),
    *("QListWidget", "QTableWidget", "QTreeWidget"),
)

_current = DARK


def current_theme() -> Theme:
    return _current


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def apply_theme(theme: Theme) -> None:
    """Restyle the application. Open widgets get a `QEvent.PaletteChange`."""
    global _current
    _current = theme
    QApplication.setStyle("Fusion")
    # Or a style sheet, such as the docks' tabs have, keeps its whole page in the old colours.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
    QApplication.setPalette(_palette(theme))
    for palette, classes in (
        (_outlined(theme, theme.raised, QColor(theme.muted)), _TICKED_CLASSES),
        (_outlined(theme, theme.canvas, QColor(theme.muted).darker(135)), _FIELD_CLASSES),
        (_for_tabs(theme), ("QTabWidget", "QTabBar")),
    ):
        for widget_class in classes:
            QApplication.setPalette(palette, widget_class)  # type: ignore[arg-type]


def _outlined(theme: Theme, base: str, outline: QColor) -> QPalette:
    """Fusion outlines things by darkening the window's colour, which is lost on a dark one."""
    palette, role = _palette(theme), QPalette.ColorRole
    if theme is DARK:
        for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
            palette.setColor(group, role.Base, QColor(base))
        # A brush that fills nothing: a drop-down list is painted with it, and would be grey.
        palette.setBrush(role.Window, QBrush(outline, Qt.BrushStyle.NoBrush))
        faint = QBrush(outline.darker(150), Qt.BrushStyle.NoBrush)
        palette.setBrush(QPalette.ColorGroup.Disabled, role.Window, faint)
    return palette


def _for_tabs(theme: Theme) -> QPalette:
    """Fusion makes a tab's page as light as a button, on which a dark theme's grey text is lost."""
    palette = _palette(theme)
    if theme is DARK:
        palette.setColor(QPalette.ColorRole.Button, QColor(theme.window))
    return palette


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.raised), QColor(theme.window))
    colours = {
        theme.canvas: (role.Base, role.HighlightedText),
        theme.window: (role.AlternateBase, role.ToolTipBase),
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.muted: (role.PlaceholderText,),
        theme.flag: (role.BrightText,),
        theme.accent: (role.Highlight, role.Link, role.Accent),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    disabled = {
        (role.WindowText, role.Text, role.ButtonText): translucent(theme.muted, 0.7),
        (role.PlaceholderText,): translucent(theme.muted, 0.5),
        (role.Base,): QColor(theme.window),
        (role.Button,): QColor(theme.window if theme is DARK else theme.raised),
        (role.Highlight, role.Accent): QColor(theme.muted),
    }
    for roles, faint in disabled.items():
        for each in roles:
            palette.setColor(QPalette.ColorGroup.Disabled, each, faint)
    return palette
