"""Refusing an ONNX graph that would read other files or call other code.

The graph is read as bare protobuf fields: importing the `onnx` package for its schema would
take as long as staging a night.
"""

from collections.abc import Iterator

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from scorer_app.staging.model_files.archive import ModelFile

NESTING = {
    "Model": {7: "Graph", 20: "TrainingInfo", 25: "Function"},
    "TrainingInfo": {1: "Graph", 2: "Graph"},
    "Function": {7: "Node", 11: "Attribute"},
    "Graph": {1: "Node", 5: "Tensor", 15: "SparseTensor"},
    "Node": {5: "Attribute"},
    "Attribute": {5: "Tensor", 6: "Graph", 10: "Tensor", 11: "Graph"}
    | {22: "SparseTensor", 23: "SparseTensor"},
    "SparseTensor": {1: "Tensor", 2: "Tensor"},
    "Tensor": {},
}
"""Every field of the ONNX schema that can lead to a node or a tensor, by its number."""

_DOMAIN = ("Node", 7)
_ELSEWHERE = (("Tensor", 13), ("Tensor", 14))
_STANDARD_DOMAINS = (b"", b"ai.onnx", b"ai.onnx.ml")


def check_self_contained(model: ModelFile, graph: bytes) -> None:
    try:
        for field, value in _fields_of(graph, "Model"):
            if field == _DOMAIN and value not in _STANDARD_DOMAINS:
                raise model.damaged("its network uses a custom operator")
            if field in _ELSEWHERE and value != 0:
                raise model.damaged("its network refers to another file")
    except (DecodeError, RecursionError) as error:
        raise model.damaged("its network is not ONNX") from error


def _fields_of(message: bytes, kind: str) -> Iterator[tuple[tuple[str, int], object]]:
    for field in UnknownFieldSet(Empty.FromString(message)):
        inner = NESTING[kind].get(field.field_number)
        if inner and isinstance(field.data, bytes):
            yield from _fields_of(field.data, inner)
        else:
            yield (kind, field.field_number), field.data
