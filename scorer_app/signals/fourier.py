"""Sizes for Fourier transforms, without the second that SciPy takes to import."""


def fft_size(count: int) -> int:
    """A length of at least `count` that transforms quickly."""
    return min(odd << ((count - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15, 45))
