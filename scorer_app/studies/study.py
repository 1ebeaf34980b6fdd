"""A study under way: its checked nights, its folds and its output folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from scorer_app.progress import Progress
from scorer_app.sleep.device import Device
from scorer_app.studies.folds import Fold, deal_people, folds_of
from scorer_app.studies.outcomes import FIGURES, PeopleAgreement
from scorer_app.studies.request import Band, StudyRequest
from scorer_app.studies.results import ResultsFolder
from scorer_app.studies.trials import Recipe, Trial, TrialResult, run_trials
from scorer_app.training.scored_night import ScoredNight, people_of


@dataclass(frozen=True)
class Study:
    """What an experiment works with: it makes and runs trials, and writes their summary."""

    request: StudyRequest
    nights: Sequence[ScoredNight]
    output: ResultsFolder
    progress: Progress = field(repr=False)

    @property
    def seed(self) -> int:
        return self.request.training.seed

    @property
    def devices(self) -> list[Device]:
        return [device for device in Device if any(n.device is device for n in self.nights)]

    def label(self, device: Device) -> str:
        return self.request.device_label(device)

    def trial(
        self, device: Device, bands: Mapping[str, Band] | None = None, **options: float | bool
    ) -> Trial:
        """The request's model on one device, with `options` in place of the request's own.

        Every trial of a study has the same people in each fold.
        """
        request, nights = self.request, [n for n in self.nights if n.device is device]
        name = ", ".join([self.label(device), *(f"{k} {v:g}" for k, v in options.items())])
        if request.model:
            tests = [tuple(n for n in nights if n.person == p) for p in people_of(nights)]
            return Trial(name, request.model, [Fold((), test) for test in tests], bands or {})
        settings = replace(request.training, options={**request.training.options, **options})
        folds = folds_of(nights, deal_people(self.nights, request.folds, self.seed))
        return Trial(name, Recipe(request.architecture, settings), folds, bands or {})

    def run(self, trials: Sequence[Trial]) -> list[TrialResult]:
        return run_trials(trials, self.output.checkpoints, self.request.compute, self.progress)

    def summary(
        self, keys: Sequence[str], rows: Sequence[tuple[Sequence[object], PeopleAgreement]]
    ) -> dict[str, object]:
        """Write `summary.csv`, one row a condition, and return it as text for people to read."""
        ends = ("", "_low", "_high")
        table, shown = [], []
        for names, agreement in rows:
            counts = [*names, len(agreement.people), agreement.overall.epochs]
            estimates = [agreement.estimate(figure) for figure in FIGURES]
            table.append([*counts, *(x for e in estimates for x in (e.value, e.low, e.high))])
            shown.append([*map(str, counts), *map(str, estimates)])
        columns = [figure + end for figure in FIGURES for end in ends]
        self.output.table("summary", [*keys, "people", "epochs", *columns], table)
        headings = [key.replace("_", " ").capitalize().replace(" uv", " (µV)") for key in keys]
        figures = ["Accuracy", "Balanced accuracy", "Macro F1", "κ"]
        return {"header": [*headings, "People", "Epochs", *figures], "rows": shown}
