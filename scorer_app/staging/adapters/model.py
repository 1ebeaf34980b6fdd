"""A retrained model: its first ancestor's network, and an adapter for each device it has learnt.

A night from any other device goes through that network alone, so nothing can be forgotten.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Channel, ChannelKind
from scorer_app.staging.adapters.device_adapter import (
    DeviceAdapter,
    OwnNetwork,
    blended,
    corrected_scores,
    layer_inputs,
)
from scorer_app.staging.adapters.device_profile import DeviceProfile, montage_of
from scorer_app.staging.adapters.equaliser import equalised
from scorer_app.staging.adapters.first_montages import profile_spelling
from scorer_app.staging.band_measures import night_bands
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.model_titles import model_title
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

    def __init__(self, file: ModelFile, load: Callable[[ModelFile], StagingModel]) -> None:
        self.manifest = file.manifest
        self.name = file.manifest.name
        self._ancestor = load(without_adapters(file))
        self._adapters = _parts_of(file).adapters
        self._profiles = [adapter.profile for adapter in self._adapters]
        self._networks = [
            load(_file_of(adapter.network, file)) if adapter.network else self._ancestor
            for adapter in self._adapters
        ]

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        bands = night_bands(signals)
        if (index := self._device_of(signals, DeviceProfile.of(bands))) is None:
            return self._ancestor.predict(signals, progress)
        adapter, network = self._adapters[index], self._networks[index]
        split = 0.5 if adapter.raw_share else 1.0
        restored = equalised(signals, adapter.gains)
        probabilities = network.predict(restored, part_of(progress, 0, split))
        if adapter.raw_share:
            raw = network.predict(signals, part_of(progress, split, 1))
            probabilities = blended(probabilities, raw, adapter.raw_share)
        inputs = layer_inputs(bands, probabilities)
        return softmax(corrected_scores(probabilities, inputs, adapter.weights)).astype(np.float32)

    def has_learnt(self, channels: Sequence[Channel]) -> bool:
        return montage_of(channels) in (profile.channels for profile in self._profiles)

    def has_learnt_electrodes_of(self, labels: Sequence[str]) -> bool:
        """Whether it knows these derivations only as the single electrodes that they come from."""
        spelt = set(map(profile_spelling, labels))
        electrodes = {each for label in spelt if "-" in label for each in label.split("-")}
        montages = [set(profile.channels) for profile in self._profiles]
        return any(electrodes & m for m in montages) and not any(m <= spelt for m in montages)

    def warnings_for(self, signals: NightSignals) -> list[str]:
        """Tells of a night that looks as if retraining covered it, but is not covered."""
        profile = DeviceProfile.of(night_bands(signals))
        similar = [p for p in self._profiles if set(p.channels) & set(profile.channels)]
        if not similar or self._device_of(signals, profile) is not None:
            return []
        return [
            (
                "This night's channels or filters differ from those that "
                f"{model_title(self.name)} was retrained on ({', '.join(similar[0].channels)}), "
                "so the night is staged as it was before retraining."
            )
        ]

    def _device_of(self, signals: NightSignals, profile: DeviceProfile) -> int | None:
        index = profile.nearest(self._profiles)
        own = None if index is None else self._adapters[index].network
        rate_hz = min(c.rate_hz for c in signals.of_kind(ChannelKind.EEG, ChannelKind.EOG))
        return None if own and rate_hz < own.lowest_rate_hz else index


def without_adapters(file: ModelFile) -> ModelFile:
    """The first ancestor: the file itself, if it was never retrained."""
    parts = _parts_of(file)
    manifest = replace(file.manifest, architecture=parts.architecture, network=parts.network)
    own = _graph_names(parts.adapters)
    graphs = {name: graph for name, graph in file.graphs.items() if name not in own}
    return replace(file, manifest=manifest, graphs=graphs)


def with_adapters(
    file: ModelFile, adapters: Sequence[DeviceAdapter], graphs: Mapping[str, bytes] | None = None
) -> ModelFile:
    """The model with these adapters and their graphs, in place of any for the same devices."""
    parts, profiles = _parts_of(file), [adapter.profile for adapter in adapters]
    kept = (old for old in parts.adapters if old.profile.nearest(profiles) is None)
    parts = replace(parts, adapters=(*adapters, *kept))
    known = {**file.graphs, **(graphs or {})}
    own = {name: known[name] for name in _graph_names(parts.adapters)}
    manifest = replace(file.manifest, architecture=ARCHITECTURE, network=asdict(parts))
    all_graphs = dict(sorted({**without_adapters(file).graphs, **own}.items()))
    return replace(file, manifest=manifest, graphs=all_graphs, path=None)


def _parts_of(file: ModelFile) -> _Parts:
    manifest = file.manifest
    if manifest.architecture != ARCHITECTURE:
        return _Parts(manifest.architecture, manifest.network, ())
    return file.parse(manifest.network, _Parts)


def _graph_names(adapters: Sequence[DeviceAdapter]) -> set[str]:
    return {adapter.network.graph for adapter in adapters if adapter.network}


def _file_of(own: OwnNetwork, file: ModelFile) -> ModelFile:
    if own.graph not in file.graphs:
        raise file.damaged("a device's network is missing")
    ancestor = without_adapters(file).manifest
    manifest = replace(ancestor, front_end=own.front_end, temperature=own.temperature)
    return ModelFile(manifest, {"network": file.graphs[own.graph]}, path=file.path)
