"""The values that describe a scenario. Forms, workbooks and the API all read them by these columns."""

import re
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop as noop

from apps.kinds.problems import shown
from apps.methods import InputError
from apps.methods.overhaul.fleet import AMOUNT, COUNT, DURATION, FLAG, FUZZY_AMOUNT, FUZZY_SHARE, SHARE
from apps.methods.overhaul.tables import Rule, read_table
from apps.web.typed import as_text

NAME_LENGTH = 200
ALL_MACHINES, EVERY_PERIOD, ALL_PARTS = noop("All machines"), noop("Every period"), "all"
_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0"}
_SPAN = re.compile(r"(\d{1,4})(?:-(\d{1,4}))?")


@dataclass(frozen=True)
class Column:
    key: str
    header: str  # In workbooks as it stands here; translated on pages.
    rule: Rule = AMOUNT
    default: Any = None
    sort: str = "number"  # Or period, periods or text.

    @property
    def label(self) -> str:
        return _(self.header)

    def checked(self, value: Any, periods: int) -> Any:
        """The value as it is stored. InputError if it cannot be."""
        if self.sort == "text":
            if not isinstance(value, str) or len(value) > NAME_LENGTH or "\0" in value:
                raise InputError(self.key, _("must be text of at most %d characters") % NAME_LENGTH)
            return value
        if self.sort == "periods":
            if not isinstance(value, list):
                raise InputError(self.key, _("must be a list of periods"))
            return sorted({self._period(each, 1, periods) for each in value})
        if self.sort == "period":
            return self._period(value, 0, periods)
        numbers = read_table(self.key, value, self.rule).tolist()
        if self.rule.fuzzy:
            return numbers[1] if numbers[0] == numbers[2] else numbers
        return bool(numbers) if self.rule.flag else int(numbers) if self.rule.whole else numbers

    def _period(self, value: Any, first: int, last: int) -> int:
        if Rule(first, last, whole=True).fault(value):
            words = _("must be a period from 1 to %(last)d, got %(value)s")
            raise InputError(self.key, words % {"last": last, "value": shown(value)})
        return int(value)

    def read(self, text: str, periods: int) -> Any:
        """What was typed, as `checked` gives it; None for a blank."""
        if not (text := text.strip()):
            return None
        if self.sort == "text":
            return self.checked(text, periods)
        if self.rule.flag:
            if text.lower() not in _YES | _NO:
                raise InputError(self.key, _("must be yes or no, got %s") % shown(text))
            return text.lower() in _YES
        if self.key == "order_periods" and text.lower() in ("any", "all"):
            return list(range(1, periods + 1))
        if self.sort == "periods":
            return self.checked(self._spans(text), periods)
        numbers = [self._number(part) for part in (text.split("/") if self.rule.fuzzy else [text])]
        return self.checked(numbers[0] if len(numbers) == 1 else numbers, periods)

    def _spans(self, text: str) -> list[int]:
        if text.lower() == "none":
            return []
        words = re.split(r"[\s,;]+", re.sub(r"\s*(?:[-–]|to)\s*", "-", text[:2000]).strip(",; "))
        spans = [(int(m[1]), int(m[2] or m[1])) for word in words if (m := _SPAN.fullmatch(word))]
        if len(spans) < len(words) or any(first > last for first, last in spans):
            raise InputError(self.key, _("must be period numbers such as 1 4 7-9, got %s") % shown(text))
        return sorted({number for first, last in spans for number in range(first, last + 1)})

    def _number(self, text: str) -> float:
        text = text.strip()
        try:
            if self.rule.most == 1 and text.endswith("%"):
                return round(float(text[:-1]) / 100, 12)
            return float(text)
        except ValueError:
            words = _("must be a number with a point for decimals and no thousands marks, got %s")
            if self.rule.fuzzy:
                words = _("must be a number or low/likely/high, with a point for decimals, got %s")
            raise InputError(self.key, words % shown(text)) from None

    def text(self, value: Any) -> str:
        """What `read` turns back into the value."""
        if value is None or self.sort == "text":
            return value or ""
        if self.rule.flag:
            return "yes" if value else "no"
        if self.sort == "periods":
            return " ".join(map(str, value)) or "none"
        return "/".join(map(as_text, value)) if isinstance(value, list) else as_text(value)


PRICE = Column("price", noop("Price"), FUZZY_AMOUNT)
MACHINE_GROUPS = {
    "output": [
        Column("capacity", noop("Capacity per period")),
        Column("efficiency_before", noop("Efficiency now"), FUZZY_SHARE),
        Column("wear_before", noop("Wear per period"), SHARE, 0),
        Column("efficiency_after", noop("Efficiency after"), FUZZY_SHARE),
        Column("wear_after", noop("Wear per period after"), SHARE, 0),
    ],
    "reliability": [
        Column("fit", noop("From the fit of"), sort="text"),
        Column("age_days", noop("Age in days"), Rule(most=1e6)),
        Column("reliability_before", noop("Reliability now"), SHARE),
        Column("decline_before", noop("Decline per period"), SHARE, 0),
        Column("reliability_after", noop("Reliability after"), SHARE),
        Column("decline_after", noop("Decline per period after"), SHARE, 0),
    ],
    "overhaul": [
        Column("repair_cost", noop("Repair cost"), FUZZY_AMOUNT),
        Column("repair_time", noop("Repair hours")),
        Column("duration", noop("Duration in periods"), DURATION, 1),
        Column("deadline", noop("Deadline period"), sort="period"),
        Column("blackouts", noop("Blackout periods"), sort="periods"),
        Column("pin", noop("Pinned start"), sort="period"),
    ],
    "spares": [
        Column("in_stock", noop("Kit in stock"), FLAG, False),
        Column("lead_time", noop("Lead time in periods"), COUNT, 0),
        Column("order_periods", noop("Order periods"), sort="periods"),
        Column("purchase_cost", noop("Purchase cost"), default=0),
        Column("holding_cost", noop("Holding cost per period"), default=0),
    ],
}
MACHINE_COLUMNS = {column.key: column for group in MACHINE_GROUPS.values() for column in group}
PERIOD_COLUMNS = {
    column.key: column
    for column in (
        Column("demand", noop("Demand"), FUZZY_AMOUNT),
        Column("crews", noop("Crews"), COUNT),
        Column("shortage_penalty", noop("Penalty per unit short"), default=0),
        Column("blackout", noop("Blackout"), FLAG, False),
    )
}
# The inputs that have a value for each machine and period.
TABLES = {
    key: replace(MACHINE_COLUMNS[key], header=header, default=None)
    for key, header in {
        "efficiency_before": noop("Efficiency before"),
        "efficiency_after": noop("Efficiency after"),
        "reliability_before": noop("Reliability before"),
        "reliability_after": noop("Reliability after"),
        "repair_cost": noop("Repair cost"),
        "repair_time": noop("Repair hours"),
        "purchase_cost": noop("Purchase cost"),
        "holding_cost": noop("Holding cost"),
    }.items()
} | {"spare_orderable": Column("spare_orderable", noop("Kit can be ordered"), FLAG)}


def sentence(error: InputError) -> str:
    return f"{error.message[0].upper()}{error.message[1:]}."
