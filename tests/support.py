"""Helpers that tests share."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("MAINTSITE_TEST_DATA", ROOT.parent / "shared" / "data"))


def public_data(name):
    """Path of a public data set. These are kept outside the project; without them the test skips."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the public data set {name} is absent; set MAINTSITE_TEST_DATA to its folder")
    return path


def hard_case(name):
    case = next(case for case in json.loads(public_data("hard-cases.json").read_text()) if case["id"] == name)
    return case["input"], case["answer"]
