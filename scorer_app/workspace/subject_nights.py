"""Finding the nights that one night may learn from."""

from scorer_app.workspace.database import Database


def person_key(subject: str) -> str:
    """The key by which subjects are compared. Case and spacing make no other person."""
    return " ".join(subject.casefold().split())


def scored_nights_of(database: Database, subject: str) -> list[int]:
    """The ids of a subject's nights whose main scoring has labels, the latest first."""
    rows = database.rows(
        "SELECT n.id, subject FROM nights n JOIN scorings s ON s.id = n.main_scoring_id "
        "WHERE labelled_epochs > 0 AND (in_training OR NOT synthetic) "
        "ORDER BY start DESC, n.id DESC"
    )
    wanted = person_key(subject)
    return [row["id"] for row in rows if wanted and person_key(row["subject"]) == wanted]


def nights_holding(database: Database, fingerprint: str) -> set[int]:
    """The ids of the nights that have this recording, as their own or as their headband."""
    query = "SELECT night_id FROM recordings WHERE place != 'replaced' AND fingerprint = ?"
    return {row["night_id"] for row in database.rows(query, (fingerprint,))}


def was_visited(database: Database, night_id: int) -> bool:
    """Whether anyone has had the night open in a window."""
    return bool(database.rows("SELECT 1 FROM visits WHERE night_id = ?", (night_id,)))
