"""Records calls of the `maintsite` command with their input files, and makes them again."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

from maintsite.cli import main
from tests.releases import samples, surface
from tests.releases.downloads import csv_columns

_COSTS = "--cost-failure 9000 --cost-preventive 500"
_ORDERS = "analyze orders.csv --json --type ZB=failure --type ZP=preventive"
_LINES = [
    f"{_ORDERS} {_COSTS} --until 2025-06-30 --merge-days 3 --date-order ymd --events out.csv",
    f"analyze lives.csv --json --column age=hours --decimal-mark . {_COSTS}",
    "analyze absent.csv --json",
    f"{_ORDERS} --plan plan.csv --propose-plan out.csv --service-level 90 --lead-days 20",
    f"{_ORDERS} --meters meters.csv --lives out.csv --lives-for minitab",
    f"{_ORDERS} --lives out.csv",
    "compute fit unknown-key.json",
]


def run(words, files):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
            status = main(words)
        written = {"columns": csv_columns(Path("out.csv").read_bytes())} if "out.csv" in words else None
    return {"status": status, "json": json.loads(out.getvalue() or "null"), "written": written}


def record():
    files = {
        "orders.csv": samples.orders(),
        "lives.csv": samples.LIVES,
        "plan.csv": samples.PLAN,
        "meters.csv": samples.METERS,
        "unknown-key.json": '{"colour": "red"}',
    }
    lines = list(_LINES)
    for kind, example in samples.examples().items():
        files[f"{kind}.json"] = json.dumps(_repeatable(kind, example))
        lines.append(f"compute {kind} {kind}.json")
    offered, calls = set(surface.describe()["offers"]), []
    for words in map(str.split, lines):
        if all(f"maintsite {words[0]} > {word}" in offered for word in words if word.startswith("--")):
            needed = {name: text for name, text in files.items() if name in words}
            outcome = run(words, needed)
            assert outcome["status"] == (2 if {"absent.csv", "unknown-key.json"} & set(words) else 0), words
            calls.append({"words": words, "files": needed, "outcome": outcome})
    return calls


def _repeatable(kind, example):
    """A search may find another plan as good, or a better one, so the recording evaluates a given plan."""
    if kind == "schedule":
        return example | {"schedule": [[2] * example["periods"]] * len(example["components"])}
    if kind == "overhaul":
        solved = run(["compute", kind, "in.json"], {"in.json": json.dumps(example)})
        return example | {"plan": solved["json"]["plan"]}
    return example
