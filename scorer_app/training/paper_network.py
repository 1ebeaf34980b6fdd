"""The CNN+LSTM of Casciola et al. (2021), layer for layer as in their Table A1."""

import keras

from scorer_app.signals.paper_rule import PAPER_RATE_HZ
from scorer_app.sleep.stage import EPOCH_S, STAGES

_UNIT_UV = 10.0


def paper_network(samples: int = PAPER_RATE_HZ * EPOCH_S) -> keras.Model:
    """`(batch, samples, 2)` in µV to five probabilities."""
    # The paper gives no input scale. A fixed one keeps the amplitude, which tells N3 apart.
    layers = [keras.Input((samples, 2)), keras.layers.Rescaling(1 / _UNIT_UV)]
    for filters in (8, 16, 32):
        layers += [keras.layers.Conv1D(filters, 8, activation="relu"), keras.layers.MaxPooling1D(3)]
    for return_sequences in (True, False):
        decay = keras.regularizers.L2(0.001)
        layers.append(
            keras.layers.LSTM(
                64, dropout=0.2, kernel_regularizer=decay, return_sequences=return_sequences
            )
        )
    return keras.Sequential([*layers, keras.layers.Dense(len(STAGES), activation="softmax")])
