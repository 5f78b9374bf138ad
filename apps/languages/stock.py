"""Words that the product stores in English for a plant to edit: preset criteria and default FMEA scales.

Studies match them by name, so they are translated only as an expert's form shows them.
"""

import re

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

# fmt: off
_WORDS = frozenset([
    _("Reliability"), _("The part does not fail before its planned replacement."), _("Cost"),
    _("Little money goes on failures and planned replacements together."), _("Downtime"),
    _("The machine stands still for little of the time."), _("Profit"),
    _("Much is left after paying for overhauls, spares and repairs."), _("Repair time"),
    _("Little time goes on repairing the machines."), _("The machines run without failing."), _("remote"),
    _("low"), _("moderate"), _("high"), _("very high"), _("none"), _("very minor"), _("minor"), _("very low"),
    _("serious"), _("hazardous"), _("almost certain"), _("moderately high"), _("very remote"),
    _("absolutely uncertain"), _("medium"), _("rarer than once in 5 years"), _("once in 1 to 5 years"),
    _("once in 3 to 12 months"), _("once in 3 to 7 days"), _("more than daily"),
    _("a nuisance, with no loss of output"), _("reduced output"), _("a short stop"), _("no effect"),
    _("hardly noticed"), _("slightly reduced output"), _("a stop, with damage"),
    _("a long stop, with major damage"), _("a hazard with warning"), _("a hazard without warning"),
    _("monitored all the time"), _("a routine check may find it"), _("no check finds it"), _("a hazard"),
    _("Severity"), _("Occurrence"), _("Detection"),
])
# fmt: on
_JOINTS = re.compile(r"(^[0-9]+ |: | – )")  # As in "3 low – moderate: reduced output".


def translate_stock(label: str) -> str:
    return "".join(gettext(part) if part in _WORDS else part for part in _JOINTS.split(label))
