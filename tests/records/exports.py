"""Simulated exports in the layouts of SAP PM and Maximo. They are not from a live system."""

from datetime import timedelta

from tests.records.support import day, simulated_renewals

ORDER_HEADERS = [
    *("Order", "Order Type", "Description", "Equipment", "Description", "Functional Loc.", "Notification"),
    *("Created on", "Bas. start date", "System status", "User status", "TotalPlnndCosts", "Total act.costs"),
]
NOTIFICATION_HEADERS = [
    *("Notification", "Notifictn type", "Description", "Equipment", "Order", "Notif.date", "Malfunct. start"),
    *("Start Malfn (T)", "Malfunct.end", "Malfunction end", "Breakdown", "Breakdown dur.", "System status"),
]
TYPES = {"PM01": "failure", "PM03": "preventive", "M2": "failure"}


def text_list(title, headers, rows, *, total=None, page=25):
    """As the "unconverted" export writes it: titles, rules, padded cells, page headers and a total."""
    rows = [*rows, *([total] if total else [])]
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]

    def line(cells):
        return "|" + "|".join(map(str.ljust, cells, widths)) + "|"

    rule, lines = "-" * len(line(headers)), []
    for number, first in enumerate(range(0, len(rows), page), 1):
        lines += [f"31.12.2013   {title}   {number}", rule, line(headers), rule]
        lines += [*map(line, rows[first : first + page]), rule, ""]
    return "\r\n".join(lines).encode("latin-1")


def sap_lists(*, pumps=12):
    """The orders, their notifications, and the count of failures. Bearings wear out with a shape of 3.

    Failure orders are planned for the first of a later month, so only the notifications date them well.
    The numbers of orders and notifications overlap.
    """
    orders, notifications = [], []
    lives = simulated_renewals(shape=3, assets=pumps, seed=4, planned_age=1200)
    for number, (name, _, when, kind) in enumerate(lives, 1000):
        asset, failed = f"{10_000_100 + int(name[1:])}", day(int(when))
        planned = (failed + timedelta(days=45)).replace(day=1) if kind == "failure" else failed
        notice, dates = str(number + 1) if kind == "failure" else "", [f"{planned:%d.%m.%Y}"] * 2
        own = [str(number), "PM01" if notice else "PM03", f"Replace bearing ({number})", asset, "Kühlpumpe"]
        orders.append([*own, "1000-KW", notice, *dates, "TECO CNF  PRC", "DONE", "900,00", "1.250,50"])
        if notice:
            times = [f"{failed:%d.%m.%Y}", "06:30:00", "00.00.0000", "00:00:00"]
            own = [notice.zfill(12), "M2", "Pump | noisy", asset, str(number).zfill(12), dates[0]]
            notifications.append([*own, *times, "X", "4,00", "NOCO ORAS"])
    cancelled = ["999", "PM01", "Replace bearing", "10000100", "Kühlpumpe", "1000-KW", "", "15.06.2005"]
    orders.append([*cancelled, "15.06.2005", "CRTD DLFL", "", "900,00", "120,00-"])
    total = ["*", *[""] * 10, "1,00", "1,00"]
    return (
        text_list("Display PM orders: List of Orders", ORDER_HEADERS, orders, total=total),
        text_list("Display Notifications", NOTIFICATION_HEADERS, notifications),
        len(notifications),
    )


MAXIMO_FIELDS = (
    "SITEID,WONUM,DESCRIPTION,ASSETNUM,LOCATION,WORKTYPE,STATUS,FAILURECODE,PROBLEMCODE,PARENT,ISTASK,"
    "TARGSTARTDATE,CHANGEDATE,ACTFINISH,ACTSTART,REPORTDATE,FAILDATE,DOWNTIME,ACTLABHRS,ACTLABCOST,ACTMATCOST,"
    "ACTTOOLCOST\n"
)
MAXIMO_LABELS = (
    "Site,Work Order,Description,Asset,Location,Work Type,Status,Failure Class,Problem Code,Parent WO,"
    "Is Task,Target Start,Changed Date,Actual Finish,Actual Start,Reported Date,Failed Date,Downtime,"
    "Actual Labor Hours,Actual Labor Cost,Actual Material Cost,Actual Tool Cost\n"
)
MAXIMO_ROWS = (
    "N,11,Replace bearing,P1,L1,CM,CLOSE,PUMP,VIB,,N,,1/1/24,3/20/21,3/19/21,3/15/21,3/4/21,Y,4,100,50,5\n"
    "N,12,Replace bearing step,P1,L1,CM,CLOSE,,,11,Y,,1/1/24,5/20/21,5/19/21,5/15/21,,N,1,20,0,0\n"
    "N,13,Replace bearing,P1,L1,CM,CAN,,,,N,,1/1/24,,,8/15/21,,N,0,0,0,0\n"
    "N,14,Replace bearing,P1,L1,PM,COMP,,,,N,,1/1/24,1/20/22,1/19/22,1/15/22,,N,2,40,50,\n"
    "N,15,Replace seal,,L2,EM,CLOSE,,,,N,,1/1/24,,,2/15/22,,N,2,10,,\n"
)
