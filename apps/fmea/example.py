"""The published example as a worksheet."""

from django.utils.translation import gettext as _

from apps.fmea.document import Document, Line, Person
from apps.fmea.scales import default_scales
from apps.kinds import KINDS


def example_document() -> Document:
    example = KINDS["fmea"].example()
    lines = [Line(team=mode["ratings"]) for mode in example["modes"]]
    for line, mode in zip(lines, example["modes"], strict=True):
        line.texts["name"] = mode["name"]
    members = [Person(**member) for member in example["members"]]
    return Document(_("Published example (Vaziri Sereshk)"), default_scales(), members=members, lines=lines)
