"""Working without TensorFlow, and loading it without its notices."""

import os
import subprocess
import sys

import pytest

from scorer_app.errors import ScorerError
from scorer_app.staging.model_files.archive import read_model_file
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models
from scorer_app.training.retraining.forecast import can_tune, check_method
from scorer_app.training.retraining.method import Method
from scorer_app.training.tensorflow_loading import without_notices
from tests.studies.cohorts import write_folder

NOTICES = (
    b"WARNING: All log messages before absl::InitializeLog() is called are written to STDERR\n"
    b"I0000 00:00:1798136140.016414   21083 port.cc:153] oneDNN custom operations are on.\n"
)
ERROR = b"E0000 00:00:1798136140.016415   21083 loader.cc:20] A library is missing.\n"
LOAD = "from scorer_app.training.tensorflow_loading import load_tensorflow; load_tensorflow()"


@pytest.fixture
def no_tensorflow(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)


def python(script, **options):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)


@pytest.mark.parametrize("command", [("train",), ("study", "cross-validate")])
def test_a_network_is_refused_before_any_night_is_read(no_tensorflow, cli, tmp_path, command):
    result = cli(*command, tmp_path, "-o", tmp_path / "out.sleepmodel", "--architecture", "paper")
    assert result.code == 2
    assert "needs TensorFlow" in result.err
    assert not list(tmp_path.iterdir())


def test_trees_train_without_it(no_tensorflow, cli, tmp_path):
    folder, model = write_folder(tmp_path / "nights", people=2), tmp_path / "trees.sleepmodel"
    result = cli("train", folder, "-o", model, "--architecture", "trees", "--set", "trees=2")
    assert result.code == 0
    assert read_model_file(model).manifest.architecture == "trees"


def test_retrain_keeps_to_the_adapter_without_it(no_tensorflow):
    parent = read_model_file(bundled_models()[DEFAULT_MODEL])
    assert not can_tune(parent)
    check_method(Method.AUTO, parent)
    with pytest.raises(ScorerError, match="needs TensorFlow"):
        check_method(Method.NETWORK, parent)


def test_only_the_notices_are_dropped_even_if_loading_fails(capfdbinary):
    def load():
        with without_notices():
            os.write(2, NOTICES + ERROR + NOTICES)
            raise ImportError

    with pytest.raises(ImportError):
        load()
    os.write(2, b"later\n")
    assert capfdbinary.readouterr().err == ERROR + b"later\n"


@pytest.mark.parametrize(
    ("module", "said"),
    [
        ("raise ImportError('no AVX')", "cannot be loaded (no AVX)"),
        ("import os; os.abort()", "Fatal Python error"),
    ],
)
def test_a_broken_tensorflow_is_not_silent(tmp_path, module, said):
    (tmp_path / "tensorflow").mkdir()
    (tmp_path / "tensorflow" / "__init__.py").write_text(module)
    assert said in python(f"import sys; sys.path.insert(0, {str(tmp_path)!r}); {LOAD}").stderr


def test_the_real_one_loads_in_silence(monkeypatch):
    monkeypatch.delenv("TF_CPP_MIN_LOG_LEVEL", raising=False)
    run = python(f"{LOAD}; import keras; print(float(keras.ops.sum([1.0, 2.0])))")
    assert (run.stdout, run.stderr) == ("3.0\n", "")
