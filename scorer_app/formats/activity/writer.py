"""Sleep and wake as a table."""

from pathlib import Path

from scorer_app.formats.csv_table import write_table
from scorer_app.sleep.activity import ScoredActivity, State


def write_states(scored: ScoredActivity, path: Path) -> None:
    """Write `onset_s,state` for every 30 s, with `W`, `S` or `?`."""
    labels = {state.value: state.label for state in State}
    onsets = [int(s) if s.is_integer() else s for s in scored.onsets_s.round(3).tolist()]
    states = [labels[code] for code in scored.states.tolist()]
    write_table(path, ("onset_s", "state"), zip(onsets, states, strict=True))
