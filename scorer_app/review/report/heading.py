"""The lab's heading, which a workspace keeps for all of its reports."""

from scorer_app.workspace.documents import Documents

_DOCUMENT = ("setting", "report_heading")


def saved_heading(documents: Documents) -> str:
    return str(documents.get(*_DOCUMENT) or "")


def save_heading(documents: Documents, heading: str) -> None:
    documents.put(*_DOCUMENT, heading.strip())
