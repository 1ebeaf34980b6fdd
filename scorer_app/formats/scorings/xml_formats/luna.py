"""Luna's annotations, as `WRITE-ANNOTS xml` writes them."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from scorer_app.formats.scorings.luna_annot import luna_track, with_meta
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.scorings.xml_formats.tree import entry_of, start_of, text_of, values_of


def read_luna_xml(root: Element) -> list[Track]:
    entries = []
    for number, element in enumerate(root.iterfind("instances/instance"), 1):
        entry = entry_of(element, text_of(element, "@class"), f"Instance {number}")
        entry = replace(entry, channel=text_of(element, "channel").strip("."))
        values = values_of(element, ("name", "start", "duration", "channel"))
        meta = {name: text.strip('"') for name, text in values}
        entries.append(with_meta(entry, text_of(element, "name").strip("."), meta))
    return [replace(luna_track(entries), start=start_of(root, "starttime"))]
