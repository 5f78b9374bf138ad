"""The words that the form and the result share."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

CRITERIA = {"reliability": _("Reliability"), "cost": _("Cost"), "downtime": _("Downtime")}
# In the order of an expert's grades.
PAIRS = (("reliability", "cost"), ("reliability", "downtime"), ("cost", "downtime"))

_STRENGTHS = {
    2: _("%(name)s: a shade more (2)"),
    3: _("%(name)s: slightly more (3)"),
    4: _("%(name)s: somewhat more (4)"),
    5: _("%(name)s: more (5)"),
    6: _("%(name)s: clearly more (6)"),
    7: _("%(name)s: much more (7)"),
    8: _("%(name)s: very much more (8)"),
    9: _("%(name)s: absolutely more (9)"),
}


def pair_words(pair: tuple[str, str]) -> str:
    return gettext("%(first)s or %(second)s") % {
        "first": CRITERIA[pair[0]],
        "second": CRITERIA[pair[1]].lower(),
    }


def grade_words(pair: tuple[str, str], grade: int) -> str:
    """Which of the two matters more, and by how much. A negative grade prefers the second."""
    if abs(grade) == 1:
        return gettext("Both equally (1)")
    return _STRENGTHS[abs(grade)] % {"name": CRITERIA[pair[grade < 0]]}
