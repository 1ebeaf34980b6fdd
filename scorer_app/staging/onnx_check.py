"""Refusing an ONNX graph that would read other files or call other code."""

from collections.abc import Iterator

import onnx
from google.protobuf.message import DecodeError, Message

from scorer_app.staging.model_file import ModelFile

_STANDARD_DOMAINS = ("", "ai.onnx", "ai.onnx.ml")


def check_self_contained(model: ModelFile, graph: bytes) -> None:
    try:
        parsed = onnx.ModelProto.FromString(graph)
    except DecodeError as error:
        raise model.damaged("its network is not ONNX") from error
    for part in _parts_of(parsed):
        if isinstance(part, onnx.NodeProto) and part.domain not in _STANDARD_DOMAINS:
            raise model.damaged("its network uses a custom operator")
        if isinstance(part, onnx.TensorProto) and (part.external_data or part.data_location):
            raise model.damaged("its network refers to another file")


def _parts_of(message: Message) -> Iterator[Message]:
    """Every nested message, so that sub-graphs, functions and attributes hide nothing."""
    yield message
    for _, value in message.ListFields():
        if isinstance(value, Message):
            yield from _parts_of(value)
        elif not isinstance(value, str | bytes | int | float) and isinstance(value[0], Message):
            for item in value:
                yield from _parts_of(item)
