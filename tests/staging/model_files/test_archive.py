import json
import zipfile
from dataclasses import replace

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper

from scorer_app.errors import ScorerError
from scorer_app.staging.model_files.archive import (
    Manifest,
    ModelFile,
    read_model_file,
    write_model_file,
)
from scorer_app.staging.model_files.onnx_check import NESTING
from scorer_app.staging.model_files.onnx_graph import Graph
from scorer_app.staging.models import bundled_models, load_model


def graph_of(node, *initializers):
    x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, [2]) for name in "xy")
    graph = helper.make_graph([node], "g", [x], [y], list(initializers))
    opsets = [helper.make_opsetid("", 17)]
    return helper.make_model(graph, opset_imports=opsets, ir_version=8).SerializeToString()


def small_model(graph=None):
    graph = graph or graph_of(helper.make_node("Neg", ["x"], ["y"]))
    manifest = Manifest(name="tiny", architecture="context", figures={"kappa": np.float64(0.5)})
    weights = (np.arange(6, dtype="f4").reshape(2, 3), np.float32(7).reshape(()))
    return ModelFile(manifest, {"network": graph}, weights)


@pytest.fixture
def path(tmp_path):
    write_model_file(small_model(), tmp_path / "tiny.sleepmodel")
    return tmp_path / "tiny.sleepmodel"


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_a_model_comes_back_as_it_was_written(path):
    read = read_model_file(path)
    assert read.manifest == small_model().manifest
    assert [w.tolist() for w in read.weights] == [[[0, 1, 2], [3, 4, 5]], 7]
    assert Graph(read).run(np.float32([1, -2]))[0].tolist() == [-1, 2]


def test_writing_it_again_gives_the_same_bytes(path):
    write_model_file(read_model_file(path), path.with_stem("again"))
    assert path.with_stem("again").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m, _: m.update(version=4, model="changed beyond recognition"), "newer"),
        (lambda m, _: m.update(format="other"), "not a Sleep Scorer model"),
        (lambda m, _: m.clear(), "not a Sleep Scorer model"),
        (lambda m, _: m["model"].update(temperature=0), "calibration"),
        (lambda m, _: m["model"].update(name=3), "damaged"),
        (lambda m, _: m.update(weight_shapes=[[10**12]]), "stated size"),
        (lambda _, files: files.pop("network.onnx"), "network.onnx is missing"),
        (lambda _, files: files.update({"weights.f32": b"\xff" * 28}), "not numbers"),
        (lambda m, _: m.update(padding="0" * 2**21), "too large"),
    ],
)
def test_a_wrong_archive_is_refused_with_its_cause(path, change, cause):
    rewrite(path, change)
    with pytest.raises(ScorerError, match=cause) as refusal:
        read_model_file(path)
    assert refusal.value.path == path


@pytest.mark.parametrize("content", [b"", b"\x80\x04N.", b"epoch,stage\n1,W\n"])
def test_another_kind_of_file_is_not_a_model(path, content):
    path.write_bytes(content)
    with pytest.raises(ScorerError, match="not a Sleep Scorer model"):
        read_model_file(path)


def test_no_damaged_byte_gives_a_crash_or_another_model(path):
    whole, original = path.read_bytes(), read_model_file(path)
    for position in range(0, len(whole), 3):
        flipped = whole[:position] + bytes([whole[position] ^ 0x55]) + whole[position + 1 :]
        for content in (flipped, whole[:position]):
            path.write_bytes(content)
            try:
                read = read_model_file(path)
            except ScorerError:
                continue
            assert (read.manifest, read.graphs) == (original.manifest, original.graphs)


def test_a_graph_may_not_read_another_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.bin").write_bytes(bytes(8))
    tensor = TensorProto(name="w", data_type=TensorProto.FLOAT, dims=[2])
    tensor.data_location = TensorProto.EXTERNAL
    tensor.external_data.append(onnx.StringStringEntryProto(key="location", value="other.bin"))
    as_weight = graph_of(helper.make_node("Add", ["x", "w"], ["y"]), tensor)
    as_attribute = graph_of(helper.make_node("Constant", [], ["y"], value=tensor))
    for graph in (as_weight, as_attribute):
        with pytest.raises(ScorerError, match="refers to another file"):
            Graph(small_model(graph))


def test_the_check_knows_every_place_where_onnx_nests_a_node_or_tensor():
    nested = {kind: {} for kind in NESTING}
    for name, message in onnx.ModelProto.DESCRIPTOR.file.message_types_by_name.items():
        for field in message.fields:
            inner = field.message_type.name if field.message_type else ""
            if inner.endswith("Proto") and (inner := inner.removesuffix("Proto")) in NESTING:
                nested[name.removesuffix("Proto")][field.number] = inner
    assert nested == NESTING


def test_a_graph_may_not_use_a_custom_operator():
    with pytest.raises(ScorerError, match="custom operator"):
        Graph(small_model(graph_of(helper.make_node("Own", ["x"], ["y"], domain="own"))))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"task": "actigraphy"}, "is for “actigraphy”"),
        ({"architecture": "future"}, "no “future” architecture"),
        ({"stage_order": ("R", "W", "N1", "N2", "N3")}, "its stages"),
        ({"front_end": {"rate_hz": 7}}, "rate is out of range"),
        ({"front_end": {"rate_hz": 50, "typical_spectrum": [0] * 54}}, "does not fit its front"),
    ],
)
def test_a_model_never_meets_input_prepared_for_another(path, changes, cause):
    bundled = read_model_file(bundled_models()["context"])
    write_model_file(replace(bundled, manifest=replace(bundled.manifest, **changes)), path)
    with pytest.raises(ScorerError, match=cause):
        load_model(path)
