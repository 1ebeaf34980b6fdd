"""The bundled kind of model: convolutions over each epoch, and an LSTM over the night."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.context.front_end import FrontEnd
from scorer_app.staging.context.inputs import NetworkInputs, NightFeatures
from scorer_app.staging.context.night_adaptation import adapt_to_night, adaptation_bands
from scorer_app.staging.context.slow_waves import with_slow_waves
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.model_files.onnx_graph import Graph
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.probabilities import softmax

ARCHITECTURE = "context"

Network = Callable[[NetworkInputs], NDArray[np.floating]]
"""Gives logits by (window, epoch, stage)."""

_REFERENCE_ROUNDS = 3
_SETTLED = 0.85
# The share of the answer that rests on the night's own reference, by its count of N2 epochs.
_N2_EPOCHS = (4, 30)
_REFERENCED_SHARE = (0.0, 0.7)
_ADAPTATION = 0.3


class ContextModel:
    """Stages nights with the network and front end of a `context` model file."""

    def __init__(self, file: ModelFile) -> None:
        self.manifest = file.manifest
        self.name = file.manifest.name
        self.front_end = file.parse(file.manifest.front_end, FrontEnd)
        self._file = file
        self._graph = Graph(file)
        if not self.front_end.typical_spectrum:
            raise file.damaged("its front end has no typical spectrum")
        # A network that does not fit its front end is refused now, and not at the first night.
        self._run(NetworkInputs.blank(self.front_end))

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        logits = night_logits(self._run, self.front_end, signals, progress)
        calibrated = logits / self.manifest.temperature
        final = with_slow_waves(calibrated, signals, self.front_end.slow_wave_rules)
        return softmax(final).astype(np.float32)

    def _run(self, inputs: NetworkInputs) -> NDArray[np.floating]:
        logits = self._graph.run(*inputs)[0]
        if logits.shape != (*inputs.tone.shape[:2], len(STAGES)) or not np.isfinite(logits).all():
            raise self._file.damaged("its network does not give five scores an epoch")
        return logits


def night_logits(
    network: Network, front_end: FrontEnd, signals: NightSignals, progress: Progress = no_progress
) -> NDArray[np.floating]:
    """Uncalibrated logits by (epoch, stage); NaN where no channel is usable."""
    _check_rate(signals, front_end)
    progress(0, "Staging")
    usable = signals.usable
    logits = np.full((len(usable), len(STAGES)), np.nan)
    if not usable.any():
        return logits
    # The LSTM steps over unusable epochs: blanks would sway the stages on either side.
    features = NightFeatures.of(signals, front_end).during(usable)
    with ThreadPoolExecutor(1) as meanwhile:
        bands = meanwhile.submit(adaptation_bands, signals)
        logits[usable] = _with_own_reference(network, features, part_of(progress, 0.2, 0.8))
    progress(0.8, "Staging")
    return adapt_to_night(logits, bands.result(), _ADAPTATION)


def _with_own_reference(
    network: Network, features: NightFeatures, progress: Progress
) -> NDArray[np.floating]:
    """Find the N2 without a reference, then stage against it until the stages settle."""
    unreferenced: NDArray[np.floating] = network(features.without_reference())[0]
    logits = unreferenced
    for done in range(_REFERENCE_ROUNDS):
        progress(done / _REFERENCE_ROUNDS, "Staging")
        probabilities = softmax(logits)
        n2 = probabilities[:, Stage.N2]
        share = float(np.interp(n2[n2 > 0.5].sum(), _N2_EPOCHS, _REFERENCED_SHARE))
        if not share:
            break
        referenced = network(features.with_reference(probabilities))[0]
        logits = share * referenced + (1 - share) * unreferenced
        if np.mean(logits.argmax(axis=1) == probabilities.argmax(axis=1)) > _SETTLED:
            break
    return logits


def _check_rate(signals: NightSignals, front_end: FrontEnd) -> None:
    for channel in signals.of_kind(ChannelKind.EEG, ChannelKind.EOG):
        if channel.rate_hz < 0.99 * front_end.rate_hz:
            raise ScorerError(
                f"This model needs {front_end.rate_hz} Hz or more, "
                f"and “{channel.label}” has {channel.rate_hz:g} Hz.",
                "Leave that channel out, or use the standard model.",
            )
