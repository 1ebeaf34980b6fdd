"""SleepEEGNet (Mousavi et al. 2019): two CNN branches, an encoder and an attention decoder."""

from dataclasses import dataclass
from typing import Any

import keras
from keras import layers, ops

from scorer_app.sleep.stage import EPOCH_S, STAGES
from scorer_app.staging.papers.sleepeegnet import SEQUENCE_EPOCHS
from scorer_app.training.papers.false_error import one_hot
from scorer_app.training.papers.options import SleepEEGNetOptions

_OWN_EPOCH_BIAS = 4.0

Tensor = Any


@dataclass(frozen=True)
class SleepEEGNet:
    """Two models with the same weights, from `(batch, 10, samples)` to `(batch, 10, 5)`."""

    taught: keras.Model
    """Also takes `(batch, 10)` stages: each is fed to the decoder's next step, unless unscored."""
    free: keras.Model
    """Feeds the decoder its own answers."""


def sleepeegnet(rate_hz: int, options: SleepEEGNetOptions) -> SleepEEGNet:
    size = rate_hz * EPOCH_S
    signals = keras.Input((SEQUENCE_EPOCHS, size))
    stages = keras.Input((SEQUENCE_EPOCHS,), dtype="int32")

    epochs = ops.reshape(signals, (-1, size, 1))
    short = _branch(epochs, options, rate_hz // 2, rate_hz // 16, kernel=8, pools=(8, 4))
    long = _branch(epochs, options, rate_hz * 4, rate_hz // 2, kernel=6, pools=(4, 2))
    features = layers.Dropout(options.dropout)(layers.Concatenate()([short, long]))
    sequence = ops.reshape(features, (-1, SEQUENCE_EPOCHS, features.shape[-1]))

    encoder = layers.LSTM(options.units, return_sequences=True, return_state=True, unroll=True)
    memory, *states = layers.Bidirectional(encoder)(sequence)
    hidden, carry = layers.Concatenate()(states[0::2]), layers.Concatenate()(states[1::2])
    decoder = Decoder(2 * options.units, options.attention)
    return SleepEEGNet(
        keras.Model([signals, stages], decoder(memory, hidden, carry, stages)),
        keras.Model(signals, decoder(memory, hidden, carry)),
    )


def _branch(
    epochs: Tensor,
    options: SleepEEGNetOptions,
    width: int,
    stride: int,
    kernel: int,
    pools: tuple[int, int],
) -> Tensor:
    x = layers.Conv1D(options.filters, width, max(stride, 2), "same", activation="relu")(epochs)
    x = layers.Dropout(options.dropout)(layers.MaxPooling1D(pools[0], padding="same")(x))
    for _ in range(3):
        x = layers.Conv1D(2 * options.filters, kernel, padding="same", activation="relu")(x)
    return layers.Flatten()(layers.MaxPooling1D(pools[1], padding="same")(x))


class Decoder(layers.Layer):
    """An LSTM that names one epoch's stage a step, given the stage before.

    With attention it looks at the encoder's outputs (Luong et al. 2015); without, all it knows
    of the signals is the encoder's last state.
    """

    def __init__(self, units: int, attention: bool) -> None:
        super().__init__()
        self.units = units
        self.attention = attention
        self.cell = layers.LSTMCell(units)
        self.blend = layers.Dense(units, activation="tanh")
        self.classify = layers.Dense(len(STAGES), activation="softmax")
        self.cell.build((None, len(STAGES) + units))
        self.blend.build((None, units * (2 if attention else 1)))
        self.classify.build((None, units))
        if attention:
            self.keys = self.add_weight((units, units))
            # Attention starts on the step's own epoch, which it otherwise takes long to find.
            start = keras.initializers.Identity(_OWN_EPOCH_BIAS)
            self.position_bias = self.add_weight((SEQUENCE_EPOCHS, SEQUENCE_EPOCHS), start)
        self.built = True

    def compute_output_shape(self, memory_shape: tuple[int | None, ...]) -> tuple[int | None, ...]:
        return (*memory_shape[:2], len(STAGES))

    def call(self, memory: Tensor, hidden: Tensor, carry: Tensor, stages: Tensor = None) -> Tensor:
        keys = ops.matmul(memory, self.keys) / self.units**0.5 if self.attention else None
        told = None if stages is None else one_hot(stages)
        summary = ops.zeros_like(hidden)
        previous = ops.zeros_like(self.classify(hidden))
        answers = []
        for step in range(SEQUENCE_EPOCHS):
            given = ops.concatenate([previous, summary], axis=1)
            _, (hidden, carry) = self.cell(given, [hidden, carry])
            seen = hidden
            if self.attention:
                scores = ops.sum(keys * hidden[:, None], axis=-1) + self.position_bias[step]
                context = ops.sum(ops.softmax(scores)[..., None] * memory, axis=1)
                seen = ops.concatenate([hidden, context], axis=1)
            summary = self.blend(seen)
            answer = self.classify(summary)
            answers.append(answer)
            # Not argmax: Keras builds that from operators which ONNX lacks.
            previous = ops.cast(answer >= ops.max(answer, axis=1, keepdims=True), "float32")
            if told is not None:
                is_told = ops.sum(told[:, step], axis=1, keepdims=True)
                previous = told[:, step] + (1 - is_told) * previous
        return ops.stack(answers, axis=1)
