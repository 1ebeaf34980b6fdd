"""The time axis that every whole-night strip shares."""

GUTTER_PX = 64
MARGIN_PX = 12
