"""Running a graph that gives stage probabilities over a night, a batch at a time."""

import numpy as np

from scorer_app.progress import Progress
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import STAGES
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.model_files.onnx_graph import Graph


class ProbabilityGraph:
    """A graph that is run in batches, and refused unless it gives five probabilities."""

    def __init__(self, file: ModelFile, batch_size: int) -> None:
        self._file = file
        self._graph = Graph(file)
        self._batch_size = batch_size

    def run(self, inputs: Samples, shape: tuple[int, ...], progress: Progress) -> Probabilities:
        """The five probabilities for each index of `shape`, whose first axis is the inputs'."""
        result = np.empty((*shape, len(STAGES)), np.float32)
        for first in range(0, len(inputs), self._batch_size):
            progress(first / len(inputs), "Staging")
            span = slice(first, first + self._batch_size)
            output = self._graph.run(np.ascontiguousarray(inputs[span], np.float32))[0]
            if output.shape != result[span].shape or not _are_probabilities(output):
                raise self._file.damaged("its network does not give five probabilities")
            result[span] = output
        return result


def _are_probabilities(values: Samples) -> bool:
    return bool((values >= 0).all() and np.allclose(values.sum(axis=-1), 1, atol=1e-3))
