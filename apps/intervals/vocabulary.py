"""The words that the form and the result share."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

CRITERIA = {"reliability": _("Reliability"), "cost": _("Cost"), "downtime": _("Downtime")}
# In the order of an expert's grades.
PAIRS = (("reliability", "cost"), ("reliability", "downtime"), ("cost", "downtime"))


def pair_words(pair: tuple[str, str]) -> str:
    return gettext("%(first)s or %(second)s") % {
        "first": CRITERIA[pair[0]],
        "second": CRITERIA[pair[1]].lower(),
    }


def pair_names(pair: tuple[str, str]) -> tuple[Any, Any]:
    return CRITERIA[pair[0]], CRITERIA[pair[1]]
