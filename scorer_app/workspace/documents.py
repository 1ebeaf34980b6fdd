"""Small JSON values that belong to a workspace: montages, settings, rest intervals."""

import json
from contextlib import AbstractContextManager
from typing import Any

from scorer_app.workspace.database import Database


class Documents:
    """The workspace's store of JSON values, each under a kind and a key."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def transaction(self) -> AbstractContextManager[object]:
        """Keeps other windows from writing between a `get` and a `put`."""
        return self._database.transaction()

    def get(self, kind: str, key: str) -> Any:
        """The stored value, or `None`."""
        rows = self._database.rows(
            "SELECT value FROM documents WHERE kind = ? AND key = ?", (kind, key)
        )
        return json.loads(rows[0]["value"]) if rows else None

    def of_kind(self, kind: str) -> dict[str, Any]:
        """The values of one kind by key, the most recently saved first."""
        rows = self._database.rows(
            "SELECT key, value FROM documents WHERE kind = ? ORDER BY rowid DESC", (kind,)
        )
        return {row["key"]: json.loads(row["value"]) for row in rows}

    def keys(self, kind: str) -> list[str]:
        """The keys of one kind, in the order of `of_kind`, without reading the values."""
        rows = self._database.rows(
            "SELECT key FROM documents WHERE kind = ? ORDER BY rowid DESC", (kind,)
        )
        return [row["key"] for row in rows]

    def put(self, kind: str, key: str, value: object) -> None:
        self._database.write(
            "INSERT OR REPLACE INTO documents VALUES (?, ?, ?)", (kind, key, json.dumps(value))
        )

    def remove(self, kind: str, key: str) -> None:
        self._database.write("DELETE FROM documents WHERE kind = ? AND key = ?", (kind, key))
