"""The workspace's choice between the standard detectors and the paper's rule."""

from dataclasses import asdict

from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.device import Device
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

_DOCUMENT = ("setting", "paper_rule")


def saved_rule(workspace: Workspace) -> PaperRule | None:
    thresholds = workspace.documents.get(*_DOCUMENT)
    return None if thresholds is None else PaperRule(**thresholds)


def save_rule(workspace: Workspace, rule: PaperRule | None) -> None:
    workspace.documents.put(*_DOCUMENT, rule and asdict(rule))


def device_rule(rule: PaperRule | None, night: Night, device: Device) -> PaperRule | None:
    """The rule that flags a device's signals.

    The paper's rule is for headbands: the PSG of a pair keeps the standard detectors.
    """
    return None if night.is_pair and device is Device.PSG else rule


def rule_name(rule: PaperRule | None) -> str:
    """The rule's name, stored with each staging: another wording would make them all stale."""
    return f"paper {rule.min_correlation:g} {rule.max_amplitude_uv:g}" if rule else "standard"
