"""Small simulated files for the recordings."""

import json
from datetime import date, timedelta
from pathlib import Path
from random import Random

import apps.kinds

LAST_DAY = date(2025, 6, 30)
ASSETS = ["W-1", "W-2", "W-3"]
LIVES = "hours,status\n120,F\n340,F\n410,F\n455,F\n520,F\n610,F\n300,S\n650,S\n-4,F\n"
PLAN = "class,component,interval_days,cost_preventive,cost_failure\nWater pump,Impeller,365,500,9000\n"
METERS = "asset,date,reading,unit\n" + "".join(
    f"{asset},{year}-01-01,{(year - 2015) * 4000},hours\n" for asset in ASSETS for year in (2018, 2022, 2026)
)


def orders():
    """Impellers that wear out, a text that is not English, and a row that cannot be read."""
    random, rows = Random(7), []
    for asset in ASSETS:
        day = 0
        while (day := day + (life := min(int(random.weibullvariate(330, 3.5)) + 1, 365))) <= 2400:
            kind = "ZB" if life < 365 else "ZP"
            rows.append(
                f"{asset},Water pump,{LAST_DAY - timedelta(2400 - day)},{kind},Replace impeller,410.25"
            )
    rows += [
        "W-1,Water pump,2024-03-01,other,بازرسی پمپ,-5",
        "W-1,Water pump,2024-02-30,ZB,Replace impeller,9",
    ]
    numbered = (f"{number},{row}\n" for number, row in enumerate(rows, start=7001))
    return "order,asset,class,date,type,text,cost\n" + "".join(numbered)


def examples():
    """An input for each kind of computation."""
    folder = Path(apps.kinds.__file__).parent / "examples"
    return {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}
