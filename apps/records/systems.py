"""The columns of SAP PM's and Maximo's exports, by screen label and by field name.

They follow public descriptions of both systems, and are not tested against a live one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from apps.records.header_names import header_key, name_list

Names = tuple[str, ...]


@dataclass(frozen=True)
class System:
    name: str
    marks: Names  # Headers that other systems hardly use.
    roles: Mapping[str, Names]
    dates: Names  # Known to be dates, even where they look like numbers: 20251231.
    times: Sequence[tuple[Names, Names]] = ()  # A date, and the column with its time of day.
    costs: Names = ()  # Added up where there is no total.
    barred: Names = ()  # They sound like a role, but are not it.

    @cached_property
    def keys(self) -> frozenset[str]:
        groups = (self.marks, self.dates, self.costs, self.barred, *self.roles.values())
        return frozenset(header_key(name) for names in groups for name in names)


_MALFUNCTION_START = name_list("malfunct start, malfunction start, ausvn")
_NOTIFICATION_DATE = name_list("notif date, notification date, qmdat")
_NOTIFICATION_TYPE = name_list("notifictn type, notification type, notif type, qmart")
_OF_NOTIFICATIONS = (*_MALFUNCTION_START, *_NOTIFICATION_DATE, *_NOTIFICATION_TYPE, "objectpartcode", "qmtxt")
_OF_ORDERS = name_list("order type, auart, bas start date, basic start date, gstrp, total act costs, gksti")

SAP = System(
    "SAP PM",
    marks=(
        *_OF_NOTIFICATIONS,
        *name_list(
            "functional loc, bas start date, basic fin date, total act costs, totalplnndcosts, main workctr, "
            "maintactivtype, superior order, aufnr, auart, equnr, tplnr, qmnum, ktext, gstrp, notification"
        ),
    ),
    roles={
        "order": name_list("order, aufnr"),
        "notification": name_list("notification, qmnum"),
        "asset": name_list("equipment, equnr"),
        "location": name_list("functional loc, functional location, tplnr"),
        "type": ("order type", "auart", *_NOTIFICATION_TYPE),
        "text": name_list("description, short text, ktext, qmtxt"),
        "component": name_list("object part text, objpartcodetext, object part, objectpartcode, oteil"),
        "mode": name_list("damage text, prob code text, damage code, fecod"),
        "status": name_list("system status, syst status, sttxt"),
        "cost": name_list("total act costs, total actual costs, gksti"),
        "breakdown": name_list("breakdown, msaus"),
        "parent": name_list("superior order, maufnr"),
    },
    dates=(
        *_MALFUNCTION_START,
        *_NOTIFICATION_DATE,
        *name_list(
            "actual start, actual finish, created on, gstri, gltri, erdat, gstrp, gltrp, malfunct end, ausbs"
        ),
    ),
    times=(
        (_MALFUNCTION_START, name_list("start malfn, auztv")),
        (_NOTIFICATION_DATE, name_list("notif time, mzeit")),
    ),
    barred=name_list(
        "malfunction end, auztb, breakdown dur, cause code, code group, user status, maintactivtype"
    ),
)
MAXIMO = System(
    "Maximo",
    marks=name_list(
        "wonum, assetnum, siteid, faildate, reportdate, actstart, actfinish, istask, pmnum, jpnum, "
        "actlabcost, actmatcost, failed date, is task, parent wo, failure class, actual labor cost, "
        "target start, job plan, work type, reported date"
    ),
    roles={
        "order": name_list("wonum, work order"),
        "asset": name_list("assetnum, asset"),
        "location": ("location",),
        "site": name_list("siteid, site"),
        "type": ("worktype",),
        "text": ("description",),
        "mode": ("problemcode",),
        "status": ("status",),
        "cost": name_list(
            "acttotalcost, actual total cost, total actual cost, total cost, actual cost, cost"
        ),
        "parent": name_list("parent, parent wo, origrecordid, originating record"),
        "task": ("istask",),
    },
    dates=name_list("reportdate, reported date, actstart, actual start, actfinish, actual finish"),
    costs=name_list(
        "actlabcost, actual labor cost, actual labour cost, actmatcost, actual material cost, acttoolcost, "
        "actual tool cost, actservcost, actual service cost"
    ),
    barred=name_list("failure class, statusdate, pm, pmnum, downtime"),
)
_FEWEST_MARKS = {SAP.name: 2, MAXIMO.name: 3}


def system_of(headers: Sequence[str]) -> System | None:
    keys = set(map(header_key, headers))
    marks = [(len(keys.intersection(map(header_key, system.marks))), system) for system in (SAP, MAXIMO)]
    count, system = max(marks, key=lambda pair: pair[0])
    return system if count >= _FEWEST_MARKS[system.name] else None


def is_system_header(key: str) -> bool:
    return key in SAP.keys or key in MAXIMO.keys


def lists_notifications(headers: Sequence[str]) -> bool:
    """Both of SAP's lists have the columns Order and Notification; the others tell which list it is."""
    keys = set(map(header_key, headers))
    return keys.isdisjoint(map(header_key, _OF_ORDERS)) and not keys.isdisjoint(
        map(header_key, _OF_NOTIFICATIONS)
    )
