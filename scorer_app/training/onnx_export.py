"""Turning a Keras network into the ONNX graph that a model file holds."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import tensorflow as tf
import tf2onnx

Shape = tuple[int | None, ...]

_OPSET = 17

# It warns of each dropout seed that it drops, which inference never needs.
logging.getLogger("tf2onnx").setLevel(logging.ERROR)


def export_graph(function: Callable[..., Any], input_shapes: Sequence[Shape]) -> bytes:
    """Export a TensorFlow function as an ONNX graph.

    `function` takes one float32 tensor for each shape, in which `None` is a free length.
    """
    signature = [
        tf.TensorSpec(shape, tf.float32, name=f"input_{index}")
        for index, shape in enumerate(input_shapes)
    ]
    traced = tf.function(function, input_signature=signature, autograph=False)
    graph, _ = tf2onnx.convert.from_function(traced, signature, opset=_OPSET)
    return bytes(graph.SerializeToString())
