"""The `context` network in Keras, and its way into a model file."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf
from keras import layers, ops

from scorer_app.sleep.stage import EPOCH_S, STAGES
from scorer_app.staging.context.front_end import FrontEnd
from scorer_app.staging.context.inputs import NetworkInputs
from scorer_app.staging.context.model import Network
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.onnx_export import Shape, export_graph

Tensor = Any
Inputs = tuple[Tensor, Tensor, Tensor]

_DROPOUT = 0.15
_SPECTRA_RANGE = (-4.5, 9.0)


class Member(keras.Model):
    """One network of the ensemble. Every channel goes through the same convolutions."""

    def __init__(self, shape: NetworkShape) -> None:
        super().__init__()
        self.summary_size = 2 * shape.filters
        self.short_convolution = _normalised(layers.Conv1D(shape.filters, 2, strides=2))
        self.long_convolution = _normalised(layers.Conv1D(shape.filters * 3 // 2, 3, strides=3))
        self.channel_summary = _normalised(layers.Dense(2 * shape.filters))
        self.epoch_summary = _normalised(layers.Dense(self.summary_size))
        self.context = layers.Bidirectional(layers.LSTM(shape.units, return_sequences=True))
        self.dropout = layers.Dropout(_DROPOUT)
        self.head = layers.Dense(len(STAGES))

    def call(self, inputs: Inputs, training: bool = False) -> Tensor:
        return self.classify(self.summarise(inputs, training), training)

    def summarise(self, inputs: Inputs, training: bool = False) -> Tensor:
        """One vector for each epoch, from that epoch alone."""
        spectra, tags, tone = inputs
        usable = tags[..., :1]
        channels = ops.concatenate([self._convolve(spectra, training), tags], axis=-1)
        channels = self.channel_summary(channels, training=training) * usable
        mean = ops.sum(channels, axis=2) / ops.maximum(ops.sum(usable, axis=2), 1)
        pooled = ops.concatenate([mean, ops.max(channels, axis=2)], axis=-1)
        pooled = self.dropout(pooled, training=training)
        return self.epoch_summary(ops.concatenate([pooled, tone], axis=-1), training=training)

    def classify(self, summaries: Tensor, training: bool = False) -> Tensor:
        """Logits for each epoch, given its neighbours."""
        in_context = ops.concatenate([self.context(summaries), summaries], axis=-1)
        return self.head(self.dropout(in_context, training=training))

    def _convolve(self, spectra: Tensor, training: bool) -> Tensor:
        seconds = ops.reshape(spectra, (-1, EPOCH_S, spectra.shape[-1]))
        seconds = ops.clip(seconds, *_SPECTRA_RANGE) / 2
        short = self.short_convolution(seconds, training=training)
        long = self.long_convolution(short, training=training)
        means = [ops.mean(sequence, axis=1) for sequence in (seconds, short, long)]
        pooled = ops.concatenate([*means, ops.max(long, axis=1)], axis=-1)
        return ops.reshape(pooled, (*ops.shape(spectra)[:3], pooled.shape[-1]))


class ContextNetwork(keras.Model):
    """The ensemble: the mean of its members' uncalibrated logits, by (window, epoch, stage)."""

    def __init__(self, front_end: FrontEnd, shape: NetworkShape) -> None:
        super().__init__()
        self.front_end = front_end
        self.members = [Member(shape) for _ in range(shape.members)]
        self(tuple(NetworkInputs.blank(front_end)))

    def call(self, inputs: Inputs, training: bool = False) -> Tensor:
        return sum(member(inputs, training=training) for member in self.members) / len(self.members)


def network_to_file(network: ContextNetwork, manifest: Manifest) -> ModelFile:
    graph = export_graph(lambda *inputs: network(inputs), input_shapes(network.front_end))
    weights = tuple(np.asarray(weight, np.float32) for weight in network.get_weights())
    return ModelFile(manifest, {"network": graph}, weights)


def compiled(network: Member, front_end: FrontEnd) -> Network:
    """The network as `night_logits` takes it; it follows later changes to the weights."""
    signature = [tf.TensorSpec(shape) for shape in input_shapes(front_end)]
    run = tf.function(lambda *inputs: network(inputs), input_signature=signature, autograph=False)
    return lambda inputs: np.asarray(run(*inputs))


def input_shapes(front_end: FrontEnd) -> list[Shape]:
    """The shapes of the network's inputs, for any number of windows, epochs and channels."""
    spectra, tags, tone = NetworkInputs.blank(front_end)
    free = (None, None, None)
    return [free + spectra.shape[3:], free + tags.shape[3:], free[:2] + tone.shape[2:]]


def _normalised(layer: layers.Layer) -> keras.Sequential:
    return keras.Sequential([layer, layers.BatchNormalization(momentum=0.95), layers.ReLU()])
