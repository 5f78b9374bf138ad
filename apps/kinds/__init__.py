"""Each computation's validated input and result, shared by forms, the API and `maintsite compute`.

Importing this package and validating an input never load SciPy; computing does.
"""

from importlib import import_module, resources

from apps.kinds.kind import Kind
from apps.kinds.problems import InvalidInput, Problem

__all__ = ["KINDS", "InvalidInput", "Kind", "Problem"]

# A kind is a module with a KIND, and a published example of the same name.
_EXAMPLES = (resources.files(__name__) / "examples").iterdir()
_NAMES = sorted(file.name.removesuffix(".json") for file in _EXAMPLES if file.name.endswith(".json"))
KINDS: dict[str, Kind] = {name: import_module(f"{__name__}.{name}").KIND for name in _NAMES}
