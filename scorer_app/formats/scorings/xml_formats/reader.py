"""Picking the reader of an XML scoring, by its root element."""

from dataclasses import replace

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.codes import PRESETS
from scorer_app.formats.scorings.event_list import track_of_events
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.scorings.xml_formats.luna import read_luna_xml
from scorer_app.formats.scorings.xml_formats.nsrr import read_nsrr
from scorer_app.formats.scorings.xml_formats.openxdf import read_openxdf
from scorer_app.formats.scorings.xml_formats.profusion import read_profusion
from scorer_app.formats.scorings.xml_formats.rml import read_rml
from scorer_app.formats.scorings.xml_formats.tree import parse_xml
from scorer_app.formats.scorings.xml_formats.wonambi import read_wonambi

_READERS = {
    "psgannotation": read_nsrr,
    "cmpstudyconfig": read_profusion,
    "openxdf": read_openxdf,
    "patientstudy": read_rml,
    "annotations": read_wonambi,
}


def read_xml_scoring(text: str) -> list[Track]:
    root = parse_xml(text)
    if root.tag == "annotations" and root.find("instances") is not None:
        return read_luna_xml(root)
    if root.tag == "workbook":
        raise ScorerError("The file is a workbook in Excel 2003's XML.", "Save it as .xlsx or CSV.")
    if root.tag not in _READERS:
        raise ScorerError(
            f"This XML (root element “{root.tag[:60]}”) is not a scoring that can be read.",
            "Export the scoring as NSRR or Profusion XML, RML, OpenXDF, EDF+ or a table.",
        )
    tracks = _READERS[root.tag](root)
    if len(tracks) == 1 and not tracks[0].stages:  # Some converters list the stages as events.
        listed = track_of_events(tracks[0].events)
        tracks = [replace(listed, start=tracks[0].start).warned(*tracks[0].warnings)]
    return [replace(track, codes=PRESETS["rk"], codes_are_fixed=True) for track in tracks]
