"""Sleep stages, and who gave them."""

from enum import IntEnum

EPOCH_S = 30


class Stage(IntEnum):
    """An AASM stage. The numbers index probabilities in memory; files hold the labels."""

    UNSCORED = -1
    W = 0
    N1 = 1
    N2 = 2
    N3 = 3
    R = 4

    @property
    def label(self) -> str:
        return "?" if self is Stage.UNSCORED else self.name

    @classmethod
    def from_label(cls, label: str) -> "Stage":
        return cls.UNSCORED if label == "?" else cls[label]


STAGES = (Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.R)
"""The scored stages, in the order of every probability and confusion matrix."""

STAGE_BY_LABEL = {stage.label: stage for stage in Stage}
"""Every stage by the label that files hold, `?` included."""

TOP_DOWN = (Stage.W, Stage.R, Stage.N1, Stage.N2, Stage.N3)
"""The order in which a hypnogram is drawn."""


class Source(IntEnum):
    """Where an epoch's stage came from."""

    NONE = 0
    MODEL = 1
    IMPORTED = 2
    CONFIRMED = 3
    CORRECTED = 4

    @property
    def label(self) -> str:
        return "" if self is Source.NONE else self.name.lower()

    @classmethod
    def from_label(cls, label: str) -> "Source":
        return cls[label.upper()] if label else cls.NONE
