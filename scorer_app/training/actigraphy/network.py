"""The two wrist networks: the bundled one, and that of Yildiz et al. 2019."""

import keras
from keras import layers


def bidirectional_network(window: int, width: int, units: int, dropout: float) -> keras.Model:
    """Reads a window of epochs both ways, and gives wake and sleep for each of them."""
    features = keras.Input((window, width))
    hidden = layers.Dense(units, activation="tanh")(features)
    context = layers.Bidirectional(layers.LSTM(units, return_sequences=True))(hidden)
    # The features also reach the output directly, so the LSTM need only learn what they lack.
    joined = layers.Concatenate()([features, layers.Dropout(dropout)(context)])
    return keras.Model(features, layers.Dense(2, activation="softmax")(joined))


def paper_network(length: int, width: int, units: int, dropout: float) -> keras.Model:
    """Reads an epoch and those after it, and gives wake and sleep for the first."""
    features = keras.Input((length, width))
    # Backwards, so that the epoch being scored is the freshest in the LSTM's memory.
    summary = layers.LSTM(units, go_backwards=True)(features)
    output = layers.Dense(2, activation="softmax")(layers.Dropout(dropout)(summary))
    return keras.Model(features, output)
