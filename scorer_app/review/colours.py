"""Colours for a white ground."""

from scorer_app.sleep.stage import Stage

INK, MUTED, GREY, NAVY = "#1c2129", "#5d6776", "#98a0ac", "#0b4f9c"

STAGE_COLOURS = {
    Stage.UNSCORED: GREY,
    Stage.W: "#d99000",
    Stage.N1: "#4aa9df",
    Stage.N2: "#009e73",
    Stage.N3: NAVY,
    Stage.R: "#c4609a",
}
