"""The headers by which columns are known, best first."""

from apps.tables import normal_header


def name_list(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def header_key(header: str) -> str:
    return normal_header(header).replace(" ", "")


ASSET = name_list(
    "asset, asset id, asset no, asset number, assetnum, asset tag, asset code, equipment, equipment id, "
    "equipment no, equipment number, equnr, equip, machine, machine id, machine no, tag, tag no, vehicle, "
    "unit id, unit no, unit number, unit, asset name, equipment name, functional location, functional loc, "
    "tplnr, anlage, maschine, equipement, equipo, maquina, activo, equipamento, تجهیز, کد تجهیز, دستگاه"
)
# A fleet's file often heads its assets by what they are.
ASSET_KINDS = name_list(
    "truck, excavator, loader, dozer, drill, rig, crane, bus, locomotive, pump, motor, engine, fan, "
    "compressor, chiller, boiler, conveyor, turbine, generator, transformer, press, robot, serial"
)
MODE = name_list(
    "failure mode, mode, failure code, problem code, damage code, failure type, fault code, cause"
)
FAILED_PART = name_list("failed component, failed part, failed item, failure, fault")
PREVENTIVE_FLAG = name_list(
    "preventive, preventative, is preventive, planned, is planned, scheduled, pm, is pm"
)
FAILURE_FLAG = name_list(
    "failure, failed, is failure, breakdown, is breakdown, corrective, unplanned, emergency"
)

ORDER_NAMES = {
    "asset": ASSET,
    # A bare "id" is left out: it is often a row counter, which would match unrelated rows of the next file.
    "order": name_list(
        "order, order number, order no, order id, work order, work order number, work order no, "
        "work order id, wo, wo number, wo no, wo id, wonum, aufnr, job number, job no, job id, "
        "po number, ticket, auftrag, auftragsnummer, orden, ordre, ordem, شماره دستور کار"
    ),
    "class": name_list(
        "class, asset class, equipment class, asset type, equipment type, machine type, object type, model"
    ),
    "component": name_list(
        "component, comp, component name, part, part name, maintainable item, object part, replaced part, "
        "part replaced, component replaced, component type, part type"
    ),
    "position": name_list("position, side, pos"),
    "mode": MODE,
    "type": name_list(
        "type, wo type, order type, work type, work order type, pm type, maintenance type, maint type, "
        "event type, job type, auart, activity type, auftragsart, نوع کار, kind"
    ),
    "text": name_list(
        "text, short text, description, order description, work description, short description, ktext, "
        "desc, summary, work done, work performed, details, title, comment, comments, notes, note, remarks, "
        "problem, kurztext, beschreibung, descripcion, descricao, libelle, شرح, شرح کار"
    ),
    "status": name_list("status, order status, wo status, work order status, system status"),
    "cost": name_list(
        "cost, actual cost, total act costs, total actual cost, actual total cost, actual, total cost, "
        "costs, amount, total, totsum, kosten, coste, costo, cout, custo, هزینه"
    ),
}
LIFE_NAMES = {
    "entry": name_list(
        "entry, entry age, age at entry, entry time, start age, left truncation, truncation, start"
    ),
    "count": name_list("count, quantity, qty, n, number of units, number in state, frequency, freq"),
    "age": name_list(
        "age, time to failure, ttf, life, lifetime, failure time, age at failure, time between failures, "
        "tbf, time, hours, hrs, days, cycles, megacycles, km, miles, mileage, months, years, weeks, "
        "duration, runtime, stop, t"
    ),
    "censored": name_list(
        "censored, is censored, right censored, censor, cens, censoring, suspended, suspension, running, "
        "still running, survived, preventive"
    ),
    "failed": name_list(
        "failed, is failed, failure, fail, event, event observed, observed, status, state, f/s, f/c, f or s, "
        "outcome, category, delta, type, flag, result, e"
    ),
    "mode": MODE,
    "group": name_list("group, component, part, class, population, model"),
    "asset": (*ASSET, "id", "engine", "system", "serial", "serial number"),
}

# Words of a date's header. Failure and opening dates are nearer to the event than closing dates.
FAILURE_DATE = frozenset(
    name_list("failure, failed, fail, faildate, breakdown, malfunction, malfunct, fault, ausvn")
)
DATE_WORDS = (
    FAILURE_DATE,
    frozenset(
        name_list(
            "reported, report, reportdate, notif, notification, raised, opened, open, event, requested, "
            "request, logged, submitted, occurred, detected, qmdat"
        )
    ),
    frozenset(name_list("actual, act, actstart, gstri")),
    frozenset(name_list("created, creation, erdat, entered, issued")),
    frozenset(name_list("start, started, gstrp")),
)
CLOSING_DATE = frozenset(
    name_list(
        "end, finish, finished, fin, actfinish, closed, close, closing, completed, completion, completn, "
        "complete, done, resolved, resolution, fixed, restored, ausbs, gltri, gltrp, qmdab"
    )
)
NO_EVENT_DATE = frozenset(
    name_list(
        "install, installed, installation, commissioned, commissioning, purchase, purchased, due, next, "
        "export, exported, changed, changedate, modified, updated, warranty, retired, last, previous, "
        "prev, manufactured, manufacture, built"
    )
)

RULE_HEADERS = ("kind", "name", "phrases", "exclude", "parts")
DATE = frozenset(name_list("date, datetime, timestamp, datum, fecha, تاریخ"))
_OTHERS = (FAILED_PART, FAILURE_FLAG, RULE_HEADERS, DATE)
KNOWN = frozenset(
    header_key(name)
    for names in (*ORDER_NAMES.values(), *LIFE_NAMES.values(), *_OTHERS)
    for name in names
    if len(name) > 1
)
