import json
from dataclasses import replace

import pytest

from scorer_app.errors import ScorerError
from scorer_app.staging.model_files.archive import read_model_file, write_model_file
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models
from scorer_app.workspace.models.library import ModelLibrary
from tests.strange_lab import night_files


@pytest.fixture
def library(workspace):
    return ModelLibrary(workspace)


@pytest.fixture
def model_file(tmp_path):
    def write(name, temperature=2.0, **fields):
        file, path = read_model_file(bundled_models()["context"]), tmp_path / "other.sleepmodel"
        manifest = replace(file.manifest, name=name, temperature=temperature, **fields)
        write_model_file(replace(file, manifest=manifest), path)
        return path

    return write


def test_roll_back_retraces_the_activations(library, model_file):
    assert library.load().name == DEFAULT_MODEL
    for name in ("a", "b"):
        library.activate(library.import_file(model_file(name, len(name) + ord(name) / 100)).name)
    assert [library.roll_back(), library.roll_back()] == ["a", DEFAULT_MODEL]
    with pytest.raises(ScorerError, match="No other model"):
        library.roll_back()


@pytest.mark.parametrize(
    ("name", "kept_as"),
    [("context", "context-2"), ("YASA", "YASA-2"), ("../../x y", "x-y"), ("", "model")],
)
def test_an_import_gets_a_safe_name_of_its_own(library, model_file, name, kept_as):
    version = library.import_file(model_file(name))
    assert (version.name, library.load(kept_as).name) == (kept_as, kept_as)
    assert library.active_name == DEFAULT_MODEL


def test_importing_an_export_adds_nothing(library, model_file, tmp_path):
    version = library.import_file(model_file("lab"))
    library.export("lab", tmp_path / "out.sleepmodel")
    assert library.import_file(tmp_path / "out.sleepmodel") == version
    with pytest.raises(ScorerError, match="would replace"):
        library.export("context", version.path)


def test_an_export_replaces_only_a_model(library, workspace, model_file):
    library.export("context", model_file("old"))
    with pytest.raises(ScorerError, match="not a model"):
        library.export("context", workspace.database.path)


def test_a_version_damaged_on_disk_is_listed_as_such_and_not_activated(library, model_file):
    path = library.import_file(model_file("lab")).path
    path.write_bytes(path.read_bytes()[:5000])
    assert "damaged" in library.listing()[-1].problem
    with pytest.raises(ScorerError, match="damaged"):
        library.activate("lab")
    assert library.active_name == DEFAULT_MODEL


def test_the_commands_import_use_list_and_roll_back(cli, model_file, tmp_path):
    assert (
        cli("models", "import", model_file("lab", figures={"after": 3, "devices": [1]})).code == 0
    )
    assert cli("models", "use", "lab").code == 0
    listed = json.loads(cli("models", "--json").out)
    assert listed["active"] == "lab"
    assert [model["name"] for model in listed["models"] if model["active"]] == ["lab"]
    assert "* lab: Model “lab”\n    Trained elsewhere" in cli("models").out
    assert json.loads(cli("models", "roll-back", "--json").out)["active"] == DEFAULT_MODEL
    refused = cli("models", "use", "nothing")
    assert (refused.code, "context" in refused.err) == (2, True)


def test_a_foreign_file_is_refused(cli, tmp_path):
    (tmp_path / "model.pkl").write_bytes(b"\x80\x04K\x01.")
    done = cli("models", "import", tmp_path / "model.pkl")
    assert (done.code, "not a Sleep Scorer model" in done.err) == (2, True)


def test_stage_uses_the_active_model_and_makes_no_workspace(cli, model_file, tmp_path):
    def stage(*options):
        arguments = ("stage", night_files(0)[0], "-o", tmp_path / "out.csv", *options)
        assert cli(*arguments, "--workspace", tmp_path / "new").code == 0
        return (tmp_path / "out.csv").read_text()

    bundled, from_file = stage(), stage("--model", model_file("lab"))
    assert bundled != from_file
    assert not (tmp_path / "new").exists()
    cli("models", "import", model_file("lab"), "--workspace", tmp_path / "new")
    cli("models", "use", "lab", "--workspace", tmp_path / "new")
    assert (stage(), stage("--model", DEFAULT_MODEL)) == (from_file, bundled)
