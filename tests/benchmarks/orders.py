"""Times reading, classifying and storing simulated orders, in multiples of `list(csv.DictReader(file))`.

    python tests/benchmarks/orders.py [ROWS] [tagged] [worded] [mixed] [store]

Nine in ten texts are distinct. The `tagged` ones differ in tags and part numbers, the `worded` ones in words
that no rule knows, and the `mixed` ones in known words, so that hardly any reading can be used twice.
`store` uses a new SQLite file, or a new database beside MAINTSITE_TEST_DATABASE_URL, whose server must be
on this machine. Times are CPU seconds, the server's included. The exit status is 1 if a target is missed.
"""

import csv
import multiprocessing
import os
import random
import resource
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

READ_TARGET, STORE_TARGET = 20, 40
TYPES = {"PM01": "failure", "PM02": "preventive", "PM03": "other"}
ACTIONS = ["replace", "c/o", "repair", "inspect", "renew", "adjust", "relpace", "check", ""]
SIDES = ["", "", "", "LH", "R/H", "front", "NDE"]
PARTS = [
    *("bearing", "mech seal", "impeller", "coupling", "motor", "gearbox", "drive belt", "boom cyl", "turbo"),
    *("water pump", "alternator", "hyd hose", "final drive", "grease line", "track roller", "oil filter"),
    *("compressor", "condenser fan", "head pulley", "belt scraper", "o ring", "mount bolts", "work light"),
    *("starter motor", "radiator", "altenator"),
]
FAULTS = ["", "", "leaking", "noisy", "- seized", "worn", "cracked", "overheating", "u/s", ", vibration high"]
LINKS = ["at", "near", "on", "in", "for"]


def simulated_file(rows, texts, path):
    generator = random.Random(1)
    pick = generator.choice
    places = ["".join(pick("bdgklmnprstvz") + pick("aeiou") for _ in range(3)) for _ in range(3000)]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Order", "Equipment", "Date", "Order type", "Description", "Status", "Cost"])
        for number in range(rows):
            words = [pick(ACTIONS), pick(SIDES), pick(PARTS), pick(FAULTS)]
            if number % 10 == 0:
                words = words[:1] + words[2:3]
            elif texts == "tagged":
                words.append(f"{pick(['P', 'WO', 'SN'])}{generator.randrange(10**6):06}")
            elif texts == "worded":
                words += [pick(LINKS), pick(places)]
            else:
                words += [pick(LINKS), pick(SIDES), pick(PARTS)]
            day = date(2015, 1, 1) + timedelta(days=generator.randrange(2900))
            text, cost = " ".join(filter(None, words)), f"{generator.lognormvariate(6, 1.5):.2f}"
            asset = f"EQ-{generator.randrange(2000):04}"
            writer.writerow(
                [4_000_000 + number, asset, f"{day:%d.%m.%Y}", pick(list(TYPES)), text, "TECO", cost]
            )


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def plain_reader(path):
    times = []
    for _ in range(3):
        start = time.process_time()
        with path.open(newline="") as file:
            rows = list(csv.DictReader(file))
        times.append(time.process_time() - start)
        del rows
    return sorted(times)[1]


def read_and_classify(path):
    from apps import records
    from apps.records.readings import Judge
    from apps.tables.bulk import without_collection

    start = time.process_time()
    table = records.open_table(path.read_bytes(), name=path.name)
    orders = records.read_orders(table, records.guess_layout(table)).orders
    with without_collection():
        judge = Judge(records.starter_rules(), TYPES, orders)
        found = [judge.findings(order, judge.kind(order, None), None, whole_asset=False) for order in orders]
    seconds = time.process_time() - start
    assert sum(map(bool, found)) > 0.9 * len(orders)
    return "read and classified", seconds, peak_megabytes()


def cpu_seconds(connection):
    """Of this process, and of the server's process that works for it."""
    if connection.vendor != "postgresql":
        return time.process_time()
    stat = Path(f"/proc/{connection.connection.info.backend_pid}/stat").read_text().rpartition(")")[2].split()
    return time.process_time() + (int(stat[11]) + int(stat[12])) / os.sysconf("SC_CLK_TCK")


def store(path):
    """The import's job without the reading, which is timed above, and without the analysis that follows."""
    os.environ |= {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    import django

    django.setup()
    from django.db import connection

    from apps.accounts.models import Plant
    from apps.history.intake import jobs, services
    from apps.history.intake.mapping import ImportMapping
    from apps.runs.jobs import JobContext
    from apps.runs.models import Run

    name = str(path.with_suffix(".sqlite3")) if connection.vendor == "sqlite" else f"benchmark_{os.getpid()}"
    connection.settings_dict["TEST"]["NAME"] = name
    original = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
    try:
        plant = Plant.objects.create(name="Simulated", slug="simulated", currency="EUR", time_zone="UTC")
        mapping = ImportMapping(types=TYPES, create_assets=True)
        source = services.import_file(
            plant=plant, user=None, name="a", content=path.read_bytes(), mapping=mapping
        )
        mapping = ImportMapping(**source.mapping)
        read = jobs.read_rows(jobs.table_of(jobs.content_of(source), ""), mapping, plant)
        Run.objects.filter(pk=source.run_id).update(state=Run.State.RUNNING)
        context = JobContext(Run.objects.get(pk=source.run_id))
        start = cpu_seconds(connection)
        jobs._import_orders(context, source, mapping, read)
        seconds = cpu_seconds(connection) - start
        assert source.summary["added"] == len(read.orders)
        return connection.vendor, seconds, peak_megabytes()
    finally:
        connection.creation.destroy_test_db(original, verbosity=0)


def alone(work, path):
    """In a new process, so that each peak of memory is the work's own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, (path,))


def main():
    rows = int(next((argument for argument in sys.argv[1:] if argument.isdigit()), 200_000))
    trials = [argument for argument in sys.argv[1:] if not argument.isdigit()]
    most_megabytes, met = 500 if rows <= 200_000 else 1000, True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        for trial in trials or ("tagged", "worded", "mixed", "store"):
            simulated_file(rows, trial, path)
            unit = alone(plain_reader, path)
            what, seconds, peak = alone(store if trial == "store" else read_and_classify, path)
            figures = f"{seconds:.1f} s, {seconds / unit:.1f} times DictReader ({unit:.2f} s), {peak:.0f} MB"
            print(f"{rows:,} orders, {trial}, {what}: {figures}", flush=True)
            met &= (
                seconds / unit <= (STORE_TARGET if trial == "store" else READ_TARGET)
                and peak < most_megabytes
            )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
