"""How well two scorings of the same epochs agree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scorer_app.sleep.stage import STAGES


@dataclass(frozen=True, eq=False)
class Agreement:
    """Figures of one confusion matrix: rows are the reference. An undefined figure is NaN."""

    confusion: NDArray[np.int64]

    @classmethod
    def between(
        cls, reference: ArrayLike, other: ArrayLike, classes: int = len(STAGES)
    ) -> "Agreement":
        """Compare equally long stage codes, on the epochs that both have scored."""
        rows, columns = np.asarray(reference, np.int64), np.asarray(other, np.int64)
        if rows.shape != columns.shape:
            raise ValueError("both scorings must cover the same epochs")
        both = (rows >= 0) & (columns >= 0)
        counts = np.bincount(rows[both] * classes + columns[both], minlength=classes**2)
        return cls(counts.reshape(classes, classes))

    def __add__(self, other: "Agreement") -> "Agreement":
        return Agreement(self.confusion + other.confusion)

    @property
    def epochs(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy(self) -> float:
        return float(_ratio(self.confusion.trace(), self.epochs))

    @property
    def recall(self) -> NDArray[np.float64]:
        return _ratio(self.confusion.diagonal(), self.confusion.sum(axis=1))

    @property
    def precision(self) -> NDArray[np.float64]:
        return _ratio(self.confusion.diagonal(), self.confusion.sum(axis=0))

    @property
    def specificity(self) -> NDArray[np.float64]:
        negatives = self.epochs - self.confusion.sum(axis=1)
        false_positives = self.confusion.sum(axis=0) - self.confusion.diagonal()
        return _ratio(negatives - false_positives, negatives)

    @property
    def f1(self) -> NDArray[np.float64]:
        totals = self.confusion.sum(axis=0) + self.confusion.sum(axis=1)
        return _ratio(2 * self.confusion.diagonal(), totals)

    @property
    def balanced_accuracy(self) -> float:
        """Mean recall over the stages that the reference uses."""
        return _mean_of_defined(self.recall)

    @property
    def macro_f1(self) -> float:
        """Mean F1 over the stages that either scoring uses."""
        return _mean_of_defined(self.f1)

    @property
    def kappa(self) -> float:
        by_chance = self.confusion.sum(axis=0).astype(float) @ self.confusion.sum(axis=1)
        observed = float(self.confusion.trace()) * self.epochs
        return float(_ratio(observed - by_chance, self.epochs**2 - by_chance))

    def to_json(self) -> dict[str, object]:
        figures = {
            "accuracy": self.accuracy,
            "balanced_accuracy": self.balanced_accuracy,
            "macro_f1": self.macro_f1,
            "kappa": self.kappa,
        }
        defined = {name: None if np.isnan(value) else value for name, value in figures.items()}
        return {"epochs": self.epochs, **defined, "confusion": self.confusion.tolist()}


def _ratio(top: ArrayLike, bottom: ArrayLike) -> NDArray[np.float64]:
    divisor = np.asarray(bottom, np.float64)
    return np.asarray(np.asarray(top, np.float64) / np.where(divisor == 0, np.nan, divisor))


def _mean_of_defined(values: NDArray[np.float64]) -> float:
    return float(_ratio(np.nansum(values), np.isfinite(values).sum()))
