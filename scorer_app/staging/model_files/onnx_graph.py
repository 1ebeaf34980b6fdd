"""Running a model file's ONNX graph, once it is known to be arithmetic and nothing else."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.model_files.onnx_check import check_self_contained

# ONNX Runtime reports its use to Microsoft unless this is set before it loads.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

import onnxruntime

onnxruntime.disable_telemetry_events()

_FATAL_ONLY = 4


class Graph:
    """One checked graph of a model file, loaded into ONNX Runtime."""

    def __init__(self, model: ModelFile, name: str = "network") -> None:
        self._model = model
        if name not in model.graphs:
            raise model.damaged(f"it has no graph named {name}")
        check_self_contained(model, model.graphs[name])
        options = onnxruntime.SessionOptions()
        options.add_session_config_entry("session.load_model_format", "ONNX")
        options.log_severity_level = _FATAL_ONLY
        # One thread: the graphs are small, and results then do not depend on the core count.
        options.intra_op_num_threads = 1
        # Or a second run takes a night's worth of memory in one new piece, beside the first's.
        options.enable_mem_pattern = False
        try:
            self._session = onnxruntime.InferenceSession(
                model.graphs[name], options, ["CPUExecutionProvider"]
            )
        except Exception as error:  # ONNX Runtime's errors have no narrower base.
            raise model.damaged("its network cannot be loaded") from error

    def run(self, *inputs: NDArray[Any]) -> list[NDArray[Any]]:
        """Every output, for inputs in the graph's own order."""
        names = [described.name for described in self._session.get_inputs()]
        try:
            outputs = self._session.run(None, dict(zip(names, inputs, strict=True)))
        except Exception as error:
            raise self._model.damaged("its network does not fit its front end") from error
        return [np.asarray(output) for output in outputs]
