"""Arithmetic on stage probabilities that every family of model shares."""

import numpy as np
from numpy.typing import NDArray

REFERENCE_WEIGHTS = np.array([0, 0.1, 1, 0.1, 0.1], np.float32)
"""How much an epoch of each stage counts towards the night's reference spectrum."""


def softmax(logits: NDArray[np.floating]) -> NDArray[np.floating]:
    exponents = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return np.asarray(exponents / exponents.sum(axis=-1, keepdims=True))
