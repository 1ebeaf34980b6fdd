"""Staging a night again in the light of a scorer's answers, quickly enough for every key."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Probabilities, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.answers import Answers, corrected
from scorer_app.staging.learning.kinship import Epochs, Kinship, within_night
from scorer_app.staging.learning.looks import Looks

_MOST_EPOCHS_AT_ONCE = 1600
_MARGIN_EPOCHS = 250


class Learner:
    """Learns over any model's probabilities. The same answers always give the same result.

    A recording of more than 13 hours is taken in overlapping parts, so that a key costs the same
    at any length, and memory grows in proportion to it.
    """

    def __init__(self, probabilities: Probabilities, looks: Looks | None) -> None:
        epochs = Epochs.of(probabilities, looks)
        self._parts = [_Part(epochs, probabilities, span) for span in _spans(len(probabilities))]

    def probabilities(self, labels: Stages, read: Stages | None = None) -> Probabilities:
        """The model's probabilities after learning.

        Given a person's stages, and those that they read and left; `?` says nothing.
        """
        read = np.full_like(labels, Stage.UNSCORED) if read is None else read
        return np.concatenate([part.probabilities(labels, read) for part in self._parts])

    def restaged(
        self,
        shown: Stages,
        own: Probabilities,
        labels: Stages,
        labelled: NDArray[np.bool_],
        read: Stages | None = None,
    ) -> tuple[Stages, Probabilities]:
        """The likeliest stages after learning, and the probabilities to show with them.

        An epoch that is `labelled`, even as `?`, or was read stays as `shown`. A labelled one
        keeps the model's `own` probabilities too: the learnt ones only echo the label.
        """
        learnt = self.probabilities(labels, read)
        stays = labelled | np.isnan(learnt[:, 0])
        if read is not None:
            stays |= read != Stage.UNSCORED
        stages = np.where(stays, shown, learnt.argmax(axis=1)).astype(np.int8)
        return stages, np.where(labelled[:, None], own, learnt)


class _Part:
    """Stages a span of epochs, from the answers within it and in its margins."""

    def __init__(self, epochs: Epochs, probabilities: Probabilities, span: slice) -> None:
        self._reach = slice(max(span.start - _MARGIN_EPOCHS, 0), span.stop + _MARGIN_EPOCHS)
        self._span = slice(span.start - self._reach.start, span.stop - self._reach.start)
        self._epochs = epochs[self._reach]
        self._before = probabilities[span]
        self._rows: dict[int, Kinship] = {}
        self._last = (b"", self._before)

    def probabilities(self, labels: Stages, read: Stages) -> Probabilities:
        labels, read = labels[self._reach], read[self._reach]
        if (labels == Stage.UNSCORED).all():
            return self._before
        if (asked := labels.tobytes() + read.tobytes()) != self._last[0]:
            answers = Answers.of(self._epochs, labels, read)
            kinship = self._kinship(answers.places)
            pulls = answers.pulls(self._epochs, kinship.take(answers.places, axis=1))
            self._last = (asked, corrected(self._before, pulls @ kinship[:, self._span]))
        return self._last[1]

    def _kinship(self, places: NDArray[np.intp]) -> Kinship:
        if new := [place for place in places.tolist() if place not in self._rows]:
            rows = within_night(self._epochs[np.array(new)], self._epochs)
            self._rows.update(zip(new, rows, strict=True))
        return np.array([self._rows[place] for place in places.tolist()])


def _spans(count: int) -> list[slice]:
    longest = count if count <= _MOST_EPOCHS_AT_ONCE else _MOST_EPOCHS_AT_ONCE - 2 * _MARGIN_EPOCHS
    edges = np.linspace(0, count, -(-count // longest) + 1).astype(int).tolist()
    return [slice(first, stop) for first, stop in pairwise(edges)]
