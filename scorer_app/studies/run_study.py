"""Running a study from request to `results.json`: one path for the window and the commands."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.device import Device
from scorer_app.staging.models import load_model
from scorer_app.studies.codes import Codes
from scorer_app.studies.experiments.bands import bands
from scorer_app.studies.experiments.cross_validation import cross_validate
from scorer_app.studies.experiments.grids import cleaning_grid, overlap
from scorer_app.studies.experiments.shift import shift
from scorer_app.studies.material import gather
from scorer_app.studies.request import STUDY_KINDS, StudyRequest
from scorer_app.studies.results import ResultsFolder
from scorer_app.studies.study import Study
from scorer_app.training.architectures import ARCHITECTURES
from scorer_app.training.settings import parse_options

_STUDIES: dict[str, Callable[[Study], dict[str, object]]] = {
    "evaluate": cross_validate,
    "cross-validate": cross_validate,
    "cleaning-grid": cleaning_grid,
    "overlap": overlap,
    "bands": bands,
    "shift": shift,
}
_SIMULATED = "The headband is simulated: its figures say nothing about a real device."
_NOT_REPEATED = (
    "More warnings about the folder were shown when the study ran. They are not repeated here, "
    "in case they name a patient."
)
_MAY_HAVE_SEEN = "The figures hold only if the model was not trained on any of these people."


def run_study(
    request: StudyRequest,
    progress: Progress = no_progress,
    warn: Callable[[Sequence[str]], None] | None = None,
) -> dict[str, Any]:
    """Run a study, and give what `results.json` holds. `warn` hears each doubt before training.

    The results know the nights by codes. `warn` is told their names.
    """
    if request.study == "cleaning-grid":
        # The quality flags would mend most faults before the rule saw them.
        options = {"use_flags": False, **request.training.options}
        request = replace(request, training=replace(request.training, options=options))
    settings = _settings(request)
    output = ResultsFolder(request.output.absolute())
    codes, gathering = Codes(), part_of(progress, 0, 0.1)
    cohort = gather(request, settings["architecture"], output.checkpoints, codes, gathering)
    warnings = [*cohort.warnings, *codes.write_key(ResultsFolder.create(output.path).path)]
    if request.simulated_headband and any(n.device is Device.HEADBAND for n in cohort.nights):
        warnings.append(_SIMULATED)
    warnings += [_MAY_HAVE_SEEN] if request.model else []
    if warn:
        warn([*map(codes.explain, warnings), *cohort.private_warnings])
    warnings += [_NOT_REPEATED] if cohort.private_warnings else []

    study = Study(request, cohort.nights, output, part_of(progress, 0.1, 1))
    results = _STUDIES[request.study](study)
    if request.study == "shift":
        settings = {"folds": request.folds, "channels": request.channels}
    settings["simulated_headband"] = request.simulated_headband
    return output.finish(request.study, settings, study.seed, {**results, "warnings": warnings})


def _settings(request: StudyRequest) -> dict[str, Any]:
    """With every default filled in. Refuses a wrong option or model before any night is read."""
    common = {"device": request.device, "channels": request.channels}
    training = request.training
    if request.model:
        if training.options or training.passes or request.folds:
            raise ScorerError(
                "An existing model is tested as it is.", "Leave out --folds, --passes and --set."
            )
        manifest = load_model(request.model).manifest
        return {"model": manifest.name, "architecture": manifest.architecture, **common}
    architecture = ARCHITECTURES[request.architecture]
    if STUDY_KINDS[request.study].architectures and not request.compute.scheduler:
        architecture.check_trainable()
    options = parse_options(training.options, architecture.options)
    return {
        "architecture": request.architecture,
        "folds": request.folds,
        "passes": training.passes or architecture.published_passes,
        "options": options,
        **common,
    }
