"""The size of a `context` network, apart so that naming it does not load TensorFlow."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkShape:
    """How many members the ensemble has, and each one's filters and LSTM units."""

    members: int = 5
    filters: int = 32
    units: int = 48

    def __post_init__(self) -> None:
        if not (1 <= self.members <= 32 and 2 <= self.filters <= 256 and 1 <= self.units <= 512):
            raise ValueError("the network's size is out of range")
