"""Refused input, in plain words."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

Path = tuple[str | int, ...]

_MOST_PROBLEMS = 100
_PROBLEMS_IN_MESSAGE = 5
# Pydantic puts the branch of a union into the path, after these keys. The user never wrote it.
_UNIONS = ("life", "candidates")
_RULES = {
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_unicode": "must hold only valid Unicode text",
    "list_type": "must be a list",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "invalid_key": "must have text as its key",
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be {ge} or more",
    "less_than": "must be below {lt}",
    "less_than_equal": "must be at most {le}",
    "string_too_long": "must have at most {max_length} characters",
    "literal_error": "must be {expected}",
    "dict_type": "must be an object",
    "value_error": "{error}",
}


@dataclass(frozen=True)
class Problem:
    path: Path  # Keys and list indexes, from 0. Empty for the input as a whole.
    message: str

    def __str__(self) -> str:
        where = ""
        for step in self.path:
            if isinstance(step, int):
                where += f"[{step}]"
            else:
                plain = step.isascii() and step.isidentifier() and len(step) <= 40
                where += f".{step if plain else shown(step)}"
        return f"{where.removeprefix('.') or 'input'}: {self.message}"


class InvalidInput(ValueError):
    """`problems` lists what is wrong (the first hundred); the text gives the first few on one line."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        text = "; ".join(map(str, self.problems[:_PROBLEMS_IN_MESSAGE]))
        return f"{text}; and more" if len(self.problems) > _PROBLEMS_IN_MESSAGE else text


class Conflict(ValueError):
    """Raised by a model's validator to blame one of its fields for a rule that spans several."""

    def __init__(self, path: Path, message: str) -> None:
        super().__init__(message)
        self.path = path


def shown(value: object) -> str:
    """A value as JSON writes it: short, and with nothing that a terminal would act on."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, str):
        text = json.dumps(value if len(value) <= 40 else f"{value[:40]}...", ensure_ascii=False)
        return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    if isinstance(value, int) and abs(value) >= 10**40:
        return "a number of over 40 digits"
    if value is None or isinstance(value, int | float):
        return json.dumps(value).removesuffix(".0")
    return f"a value of type {type(value).__name__}"


def problems_of(error: ValidationError, model: type[BaseModel]) -> list[Problem]:
    details = error.errors(include_url=False)[:_MOST_PROBLEMS]
    # A misspelt key also makes a missing one; the misspelling is the cause, so it leads.
    details.sort(key=lambda detail: detail["type"] != "extra_forbidden")
    return [_problem(detail, model) for detail in details]


def _problem(detail: ErrorDetails, model: type[BaseModel]) -> Problem:
    path, kind, context = detail["loc"], detail["type"], detail.get("ctx", {})
    if kind != "extra_forbidden" or len(path) > 2:
        path = path[:1] + path[2:] if path and path[0] in _UNIONS else path
    if isinstance(cause := context.get("error"), Conflict):
        return Problem(path + cause.path, str(cause))
    match kind:
        case "missing":
            return Problem(path, "is required")
        case "extra_forbidden":
            return Problem(path, _unknown_key(path, model))
        case "too_short" | "too_long":
            limit = context.get("min_length", context.get("max_length"))
            side = "least" if kind == "too_short" else "most"
            count = f", got {context['actual_length']:,}" if context.get("actual_length") is not None else ""
            return Problem(path, f"must have at {side} {limit:,} value{'' if limit == 1 else 's'}{count}")
        case "union_tag_not_found":
            return Problem((*path, "family"), "is required")
        case "union_tag_invalid":
            allowed = context["expected_tags"].replace("'", "")
            return Problem((*path, "family"), f"must be one of {allowed}, got {shown(context['tag'])}")
    context = context | {end: _bound(context[end]) for end in ("gt", "ge", "lt", "le") if end in context}
    rule = _RULES[kind].format(**context) if kind in _RULES else detail["msg"]
    return Problem(path, f"{rule}, got {shown(detail['input'])}")


def _bound(number: float) -> str:
    return f"{int(number):,}" if 1000 <= number <= 10**9 and number == int(number) else f"{number:g}"


def _unknown_key(path: Path, model: type[BaseModel]) -> str:
    if len(path) > 1:
        return "is not a known key here"
    if close := get_close_matches(str(path[0])[:40], model.model_fields, n=1):
        return f"is not a known key (did you mean {close[0]}?)"
    return f"is not a known key (the keys are {', '.join(model.model_fields)})"
