"""How the whole-night strips share the overview's height."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise


@dataclass(frozen=True)
class StripHeight:
    """The heights that suit a strip, in pixels."""

    least: int
    usual: int
    growth: float = 0.0
    """Its weight in sharing what is left over. A lane of marks gains nothing by being taller."""

    @classmethod
    def fixed(cls, height: int) -> "StripHeight":
        return cls(height, height)


def share_height(total: int, strips: Sequence[StripHeight]) -> list[int]:
    """Each strip's height. They add up to `total`, unless that is less than they need."""
    least, usual = sum(s.least for s in strips), sum(s.usual for s in strips)
    if total <= least:
        return [strip.least for strip in strips]
    if total <= usual:
        part = (total - least) / (usual - least)
        heights = [s.least + part * (s.usual - s.least) for s in strips]
    else:
        weights = sum(strip.growth for strip in strips) or 1
        heights = [s.usual + (total - usual) * s.growth / weights for s in strips]
    edges = map(round, accumulate(heights, initial=0.0))
    return [bottom - top for top, bottom in pairwise(edges)]
