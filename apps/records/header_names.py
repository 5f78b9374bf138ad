"""The headers by which columns are known, best first."""

from apps.tables import normal_header


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def header_key(header: str) -> str:
    return normal_header(header).replace(" ", "")


ASSET = _names(
    "asset, asset id, asset no, asset number, assetnum, asset tag, asset code, equipment, equipment id, "
    "equipment no, equipment number, equnr, equip, machine, machine id, machine no, tag, tag no, vehicle, "
    "unit id, unit no, unit number, unit, asset name, equipment name, functional location, functional loc, "
    "tplnr"
)
# A fleet's file often heads its assets by what they are.
ASSET_KINDS = _names(
    "truck, excavator, loader, dozer, drill, rig, crane, bus, locomotive, pump, motor, engine, fan, "
    "compressor, chiller, boiler, conveyor, turbine, generator, transformer, press, robot, serial"
)
MODE = _names("failure mode, mode, failure code, problem code, damage code, failure type, fault code, cause")
FAILED_PART = _names("failed component, failed part, failed item, failure, fault")
PREVENTIVE_FLAG = _names("preventive, preventative, is preventive, planned, is planned, scheduled, pm, is pm")
FAILURE_FLAG = _names(
    "failure, failed, is failure, breakdown, is breakdown, corrective, unplanned, emergency"
)

ORDER_NAMES = {
    "asset": ASSET,
    # A bare "id" is left out: it is often a row counter, which would match unrelated rows of the next file.
    "order": _names(
        "order, order number, order no, order id, work order, work order number, work order no, "
        "work order id, wo, wo number, wo no, wo id, wonum, aufnr, job number, job no, job id, "
        "po number, ticket"
    ),
    "class": _names(
        "class, asset class, equipment class, asset type, equipment type, machine type, object type, model"
    ),
    "component": _names(
        "component, comp, component name, part, part name, maintainable item, object part, replaced part, "
        "part replaced, component replaced, component type, part type"
    ),
    "position": _names("position, side, pos"),
    "mode": MODE,
    "type": _names(
        "type, wo type, order type, work type, work order type, pm type, maintenance type, maint type, "
        "event type, job type, auart, activity type, kind"
    ),
    "text": _names(
        "text, short text, description, order description, work description, short description, ktext, "
        "desc, summary, work done, work performed, details, title, comment, comments, notes, note, remarks, "
        "problem"
    ),
    "status": _names("status, order status, wo status, work order status, system status"),
    "cost": _names(
        "cost, actual cost, total act costs, total actual cost, actual, total cost, costs, amount, total"
    ),
}
LIFE_NAMES = {
    "entry": _names(
        "entry, entry age, age at entry, entry time, start age, left truncation, truncation, start"
    ),
    "count": _names("count, quantity, qty, n, number of units, number in state, frequency, freq"),
    "age": _names(
        "age, time to failure, ttf, life, lifetime, failure time, age at failure, time between failures, "
        "tbf, time, hours, hrs, days, cycles, megacycles, km, miles, mileage, months, years, weeks, "
        "duration, runtime, stop, t"
    ),
    "censored": _names(
        "censored, is censored, right censored, censor, cens, censoring, suspended, suspension, running, "
        "still running, survived, preventive"
    ),
    "failed": _names(
        "failed, is failed, failure, fail, event, event observed, observed, status, state, f/s, f/c, f or s, "
        "outcome, category, delta, type, flag, result, e"
    ),
    "mode": MODE,
    "group": _names("group, component, part, class, population, model"),
    "asset": (*ASSET, "id", "engine", "system", "serial", "serial number"),
}

# Words of a date's header. Failure and opening dates are nearer to the event than closing dates.
FAILURE_DATE = frozenset(_names("failure, failed, fail, faildate, breakdown, malfunction, malfunct, fault"))
DATE_WORDS = (
    FAILURE_DATE,
    frozenset(
        _names(
            "reported, report, reportdate, notif, notification, raised, opened, open, event, requested, "
            "request, logged, submitted, occurred, detected"
        )
    ),
    frozenset(_names("actual, act, actstart, gstri")),
    frozenset(_names("created, creation, erdat, entered, issued")),
    frozenset(_names("start, started, gstrp")),
)
CLOSING_DATE = frozenset(
    _names(
        "end, finish, finished, fin, actfinish, closed, close, closing, completed, completion, completn, "
        "complete, done, resolved, resolution, fixed, restored"
    )
)
NO_EVENT_DATE = frozenset(
    _names(
        "install, installed, installation, commissioned, commissioning, purchase, purchased, due, next, "
        "export, exported, changed, changedate, modified, updated, warranty, retired, last, previous, "
        "prev, manufactured, manufacture, built"
    )
)

RULE_HEADERS = ("kind", "name", "phrases", "exclude", "parts")
_OTHERS = (FAILED_PART, FAILURE_FLAG, RULE_HEADERS, ("date", "datetime"))
KNOWN = frozenset(
    header_key(name)
    for names in (*ORDER_NAMES.values(), *LIFE_NAMES.values(), *_OTHERS)
    for name in names
    if len(name) > 1
)
