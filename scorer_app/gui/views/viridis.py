"""The spectrogram's colours: viridis, by Smith and van der Walt, which is in the public domain."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

_STOPS = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"


@cache
def viridis() -> NDArray[np.uint32]:
    """256 opaque colours, from the lowest power to the highest, as `draw_pixels` takes them."""
    stops = np.frombuffer(bytes.fromhex(_STOPS), np.uint8).reshape(-1, 3)
    places = np.linspace(0, 255, len(stops))
    red, green, blue = (np.interp(range(256), places, each).astype(np.uint32) for each in stops.T)
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)
