"""A retrained model: its first ancestor's network, and an adapter for each device it has learnt.

A night from any other device goes through that network alone, so nothing can be forgotten.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Channel
from scorer_app.staging.adapters.band_measures import night_bands
from scorer_app.staging.adapters.device_adapter import (
    DeviceAdapter,
    blended,
    corrected_scores,
    layer_inputs,
)
from scorer_app.staging.adapters.device_profile import DeviceProfile, montage_of
from scorer_app.staging.adapters.equaliser import equalised
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.probabilities import softmax

ARCHITECTURE = "adapted"


@dataclass(frozen=True)
class _Parts:
    """The manifest's `network`: that of the ancestor, and what has been put around it."""

    architecture: str
    network: dict[str, Any]
    adapters: tuple[DeviceAdapter, ...]

    def __post_init__(self) -> None:
        if self.architecture == ARCHITECTURE:
            raise ValueError("its adapters have no network")


class AdaptedModel:
    """Stages a night through the adapter of its device, if it has one."""

    def __init__(self, file: ModelFile, network: StagingModel) -> None:
        self.manifest = file.manifest
        self.name = file.manifest.name
        self._network = network
        self._adapters = _parts_of(file).adapters
        self._profiles = [adapter.profile for adapter in self._adapters]

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        bands = night_bands(signals)
        index = DeviceProfile.of(bands).nearest(self._profiles)
        if index is None:
            return self._network.predict(signals, progress)
        adapter = self._adapters[index]
        split = 0.5 if adapter.raw_share else 1.0
        restored = equalised(signals, adapter.gains)
        probabilities = self._network.predict(restored, part_of(progress, 0, split))
        if adapter.raw_share:
            raw = self._network.predict(signals, part_of(progress, split, 1))
            probabilities = blended(probabilities, raw, adapter.raw_share)
        inputs = layer_inputs(bands, probabilities)
        return softmax(corrected_scores(probabilities, inputs, adapter.weights)).astype(np.float32)

    def has_learnt(self, channels: Sequence[Channel]) -> bool:
        return montage_of(channels) in (profile.channels for profile in self._profiles)

    def warnings_for(self, signals: NightSignals) -> list[str]:
        """Tells of a night that looks as if retraining covered it, but is not covered."""
        profile = DeviceProfile.of(night_bands(signals))
        similar = [p for p in self._profiles if set(p.channels) & set(profile.channels)]
        if not similar or profile.nearest(similar) is not None:
            return []
        return [
            f"This night's channels or filters differ from those that {self.name} was retrained "
            f"on ({', '.join(similar[0].channels)}), so it is staged as before retraining."
        ]


def without_adapters(file: ModelFile) -> ModelFile:
    parts = _parts_of(file)
    manifest = replace(file.manifest, architecture=parts.architecture, network=parts.network)
    return replace(file, manifest=manifest)


def with_adapters(file: ModelFile, adapters: Sequence[DeviceAdapter]) -> ModelFile:
    """The model with these adapters, in place of any that it had for the same devices."""
    parts, profiles = _parts_of(file), [adapter.profile for adapter in adapters]
    kept = (old for old in parts.adapters if old.profile.nearest(profiles) is None)
    network = asdict(replace(parts, adapters=(*adapters, *kept)))
    manifest = replace(file.manifest, architecture=ARCHITECTURE, network=network)
    return replace(file, manifest=manifest, path=None)


def _parts_of(file: ModelFile) -> _Parts:
    manifest = file.manifest
    if manifest.architecture != ARCHITECTURE:
        return _Parts(manifest.architecture, manifest.network, ())
    return file.parse(manifest.network, _Parts)
