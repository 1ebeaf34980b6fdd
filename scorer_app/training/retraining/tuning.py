"""Training a `context` network onward from another's weights, in TensorFlow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import keras
import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from scorer_app.sleep.stage import STAGES
from scorer_app.staging.context.front_end import FrontEnd
from scorer_app.staging.context.inputs import NetworkInputs
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.training.context.network import ContextNetwork, Tensor, compiled, input_shapes
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.onnx_export import export_graph
from scorer_app.training.retraining.lessons import Targets

MemberWeights = Sequence[NDArray[np.float32]]

_PEAK_RATE = 5e-3
_WARM_UP_SHARE = 0.1
_WEIGHT_DECAY = 0.05
_LABEL_SMOOTHING = 0.03


class Tuner:
    """Trains one member after another in a single traced graph, since tracing is slow."""

    def __init__(self, parent: ModelFile, front_end: FrontEnd, steps: int) -> None:
        keras.utils.set_random_seed(0)
        self._parent, self._front_end, self.steps = parent, front_end, steps
        self._shape = parent.parse(parent.manifest.network, NetworkShape)
        self._member = ContextNetwork(front_end, replace(self._shape, members=1)).members[0]
        warm_up = math.ceil(_WARM_UP_SHARE * steps)
        schedule = keras.optimizers.schedules.CosineDecay(
            1e-4, steps - warm_up, alpha=0.02, warmup_target=_PEAK_RATE, warmup_steps=warm_up
        )
        self._optimizer = keras.optimizers.AdamW(
            schedule, weight_decay=_WEIGHT_DECAY, beta_2=0.98, global_clipnorm=1.0
        )
        self._optimizer.build(self._member.trainable_variables)
        # With the dropout's seeds, so that a member is the same whichever were trained before it.
        self._initial = [(v, v.numpy()) for v in self._optimizer.variables + self._member.variables]
        signature = [tf.TensorSpec(shape) for shape in input_shapes(front_end)]
        signature.append(tf.TensorSpec((None, None, len(STAGES))))
        self._step = tf.function(self._descend, input_signature=signature, autograph=False)
        self.network = compiled(self._member, front_end)
        """The member with the present `weights`."""

    @property
    def weights(self) -> MemberWeights:
        return [np.asarray(weight, np.float32) for weight in self._member.get_weights()]

    @weights.setter
    def weights(self, weights: MemberWeights) -> None:
        self._member.set_weights(weights)

    def start_from_parent(self, member: int) -> None:
        """Take the weights of one of the parent's members, going round them if it has fewer."""
        for variable, value in self._initial:
            variable.assign(value)
        own, given = self.weights, self._parent.weights
        first = member % self._shape.members * len(own)
        bins = len(self._parent.parse(self._parent.manifest.front_end, FrontEnd).frequencies_hz)
        added = [bins] * (len(self._front_end.frequencies_hz) - bins)
        try:
            # The frequencies that only the new front end has begin with no say.
            self.weights = [
                old if old.shape == new.shape else np.insert(old, added, 0, axis=-2)
                for old, new in zip(given[first : first + len(own)], own, strict=True)
            ]
        except (ValueError, IndexError) as error:
            raise self._parent.damaged("its weights do not fit its network") from error

    def fit(self, batches: Iterator[tuple[NetworkInputs, Targets]]) -> Iterator[float]:
        """Train the member, and yield the loss of each step."""
        for inputs, targets in islice(batches, self.steps):
            yield float(self._step(*inputs, targets))

    def exported(self, members: Sequence[MemberWeights]) -> bytes:
        """The ONNX graph of their ensemble."""
        network = ContextNetwork(self._front_end, replace(self._shape, members=len(members)))
        for member, weights in zip(network.members, members, strict=True):
            member.set_weights(weights)
        return export_graph(lambda *inputs: network(inputs), input_shapes(self._front_end))

    def _descend(self, *batch: Tensor) -> Tensor:
        *inputs, targets = batch
        weights = tf.reduce_sum(targets, axis=-1, keepdims=True)
        targets += _LABEL_SMOOTHING * (weights / len(STAGES) - targets)
        with tf.GradientTape() as tape:
            logs = tf.nn.log_softmax(self._member(tuple(inputs), training=True))
            loss = -tf.reduce_sum(targets * logs) / tf.maximum(tf.reduce_sum(weights), 1.0)
        variables = self._member.trainable_variables
        self._optimizer.apply(tape.gradient(loss, variables), variables)
        return loss
