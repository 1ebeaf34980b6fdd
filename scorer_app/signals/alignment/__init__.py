"""Mapping a headband's clock onto the PSG's. `aligning.align` is the way in."""
