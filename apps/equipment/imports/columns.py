"""The columns of a list of assets or of components, and how to find them in a file. No Django."""

from collections.abc import Mapping, Sequence
from functools import cache

from apps.tables import guess_columns, normal_header

# Each role's header names, best first. The first is what an export writes. A name that ends in "!" is too
# common a word to count as part of a longer header.
_CLASS = (
    "class!, asset class, equipment class, object type, EQART, type of technical object, asset type, "
    "equipment type, machine type, classification, CLASSSTRUCTUREID, model!, machine model, equipment model, "
    "model number, asset group, group!, type!, category!, Objektart, Klasse"
)
_NAMES = {
    "assets": {
        "number": "number!, asset number, ASSETNUM, equipment number, EQUNR, asset id, equipment id, "
        "machine id, asset no, equipment no, machine no, machine number, asset code, equipment code, "
        "asset tag, tag number, asset!, equipment!, machine!, tag!, unit number, unit id, unit!, id!, no!, "
        "functional loc!, functional location!, TPLNR, location!, Equipmentnummer",
        "name": "name!, asset name, equipment name, machine name, description of technical object, EQKTX, "
        "asset description, equipment description, description!, PLTXT, Bezeichnung",
        "parent": "parent!, parent asset, parent number, parent id, parent equipment, superord equip, "
        "superord equipment, superordinate equipment, superior equipment, HEQUI, sup funct loc, "
        "superior functional location, TPLMA",
        "asset_class": _CLASS,
        "criticality": "criticality, ABC indic, ABC indicator, ABCKZ, ABC!",
        "in_service_on": "in_service_on, in service date, in service since, in service!, start up date, "
        "INBDT, install date, installation date, installed, commissioning date, commissioned, Inbetriebnahme",
        "retired_on": "retired_on, retirement date, retired date, retired!, decommissioning date, "
        "decommissioned date, decommissioned on, decommissioned!, disposal date",
        "observed_from": "observed_from, records begin, observation start",
        "observed_until": "observed_until, records end, observation end",
    },
    "components": {
        "asset_class": _CLASS,
        "name": "component!, component name, part name, maintainable item, part!, comp!, name!, item!, "
        "description!",
        "quantity": "quantity, qty, quantity per asset, number per asset, MENGE",
        "interval": "interval, interval days, interval hours, PM interval, replacement interval, frequency!, "
        "PM frequency, maintenance cycle, cycle!, ZYKL1",
        "clock": "clock, interval unit, FREQUNIT, frequency units, frequency unit, cycle unit, ZEIEH, unit!",
        "basis": "basis!, interval basis, PM basis, USETARGETDATE",
        "cost_failure": "cost_failure, failure cost, cost of failure, cost of a failure, breakdown cost, "
        "corrective cost, unplanned cost",
        "cost_preventive": "cost_preventive, preventive cost, planned cost, PM cost, "
        "planned replacement cost, cost of planned replacement, cost of a planned replacement",
        "stoppage_failure_hours": "stoppage_failure_hours, stoppage failure, failure stoppage, "
        "stoppage of a failure, failure downtime, downtime failure, unplanned downtime, unplanned stoppage",
        "stoppage_preventive_hours": "stoppage_preventive_hours, stoppage preventive, preventive stoppage, "
        "stoppage of a planned replacement, planned stoppage, preventive downtime, downtime preventive, "
        "planned downtime, PM downtime",
    },
}
ROLES = {kind: tuple(roles) for kind, roles in _NAMES.items()}
REQUIRED = {"assets": "number", "components": "name"}


def export_headers(kind: str) -> list[str]:
    return [names[0] for names in _names(kind).values()]


def is_known(kind: str, header: str) -> bool:
    return _compact(header) in _known(kind)


def guess(kind: str, headers: Sequence[str]) -> dict[str, int]:
    """Headers that are a known name come first; then, for the roles still open, those that hold one."""
    known = [is_known(kind, header) for header in headers]
    found = guess_columns([h if is_it else "" for h, is_it in zip(headers, known, strict=True)], _names(kind))
    open_roles = {
        role: [name for name in names.split(", ") if not name.endswith("!")]
        for role, names in _NAMES[kind].items()
        if role not in found
    }
    others = ["" if is_it else header for header, is_it in zip(headers, known, strict=True)]
    return found | guess_columns(others, open_roles)


def _names(kind: str) -> Mapping[str, list[str]]:
    return {role: names.replace("!", "").split(", ") for role, names in _NAMES[kind].items()}


@cache
def _known(kind: str) -> frozenset[str]:
    return frozenset(_compact(name) for names in _names(kind).values() for name in names)


def _compact(header: str) -> str:
    return normal_header(header).replace(" ", "")
