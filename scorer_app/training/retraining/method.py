"""The ways to retrain, apart so that the command line can name them without loading them."""

from enum import StrEnum


class Method(StrEnum):
    """What a retraining tries: an adapter, the network, or as much as the labels allow."""

    AUTO = "auto"
    """An adapter, and the network too where a device has enough people."""
    ADAPTER = "adapter"
    NETWORK = "network"

    @property
    def label(self) -> str:
        """Its name for a technologist."""
        return {"adapter": "quick adjustment", "network": "full training"}.get(self, "automatic")
