"""Published and independently recomputed values, with their tolerances."""

import json
from pathlib import Path


def reference(name):
    return json.loads((Path(__file__).parent / f"{name}.json").read_text(encoding="utf-8"))
