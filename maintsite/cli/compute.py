"""`maintsite compute KIND FILE.json`: run one computation and print its result."""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from apps.kinds import KINDS, InvalidInput
from apps.kinds.problems import shown

_MOST_BYTES = 20 * 2**20
_DEEPEST = 20


class _Unreadable(Exception):
    pass


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(KINDS), metavar="KIND", help=" or ".join(KINDS))
    parser.add_argument("file", metavar="FILE.json", help="the input; - reads standard input")


def run(arguments: argparse.Namespace) -> int:
    try:
        result = KINDS[arguments.kind].compute(_parse(_read(arguments.file)))
    except (_Unreadable, InvalidInput) as error:
        name = arguments.file if arguments.file.isprintable() else ascii(arguments.file)
        print(f"maintsite compute: {'standard input' if name == '-' else name}: {error}", file=sys.stderr)
        return 2
    print(json.dumps(result, indent=2, allow_nan=False))
    return 0


def _read(file: str) -> str:
    try:
        if file == "-":
            content = sys.stdin.buffer.read(_MOST_BYTES + 1)
        else:
            with Path(file).open("rb") as stream:
                content = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise _Unreadable(f"cannot be read: {error.strerror}") from None
    if len(content) > _MOST_BYTES:
        raise _Unreadable(f"is larger than the limit of {_MOST_BYTES // 2**20} MB")
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise _Unreadable(f"line {line}: not UTF-8 or UTF-16 text; save the file as UTF-8") from None
    # The decoder counts lines by LF alone.
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> object:
    if not text.strip():
        raise _Unreadable("is empty; it must hold one JSON object")
    too_deep = _Unreadable(f"is nested more than {_DEEPEST} levels deep")
    try:
        # NaN and Infinity pass here, so that validation can refuse them by the name of their field.
        data = json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise _Unreadable(f"{place}: not valid JSON: {_explain(error)}") from None
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [data]
    for _ in range(_DEEPEST + 1):
        groups = (item.values() if isinstance(item, dict) else item for item in level if _nests(item))
        level = [child for group in groups for child in group if _nests(child)]
    if level:
        raise too_deep
    return data


def _nests(value: object) -> bool:
    return isinstance(value, dict | list)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise _Unreadable(f"the key {shown(key)} appears more than once; keep one")
    return found


def _integer(digits: str) -> int | float:
    # Python refuses to convert thousands of digits; as a float the number is refused at its field.
    return int(digits) if len(digits) <= 40 else float(digits)


def _explain(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 20]
    if "trailing comma" in error.msg or (
        rest[:1] in ("]", "}") and error.doc[: error.pos].rstrip()[-1:] == ","
    ):
        return "remove the comma before the closing bracket"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if rest.startswith(("'", "“", "”", "\N{LEFT SINGLE QUOTATION MARK}")):
        return 'keys and text need straight double quotes (")'
    if rest.startswith(("True", "TRUE", "False", "FALSE", "None")):
        return "write true, false or null, in lower case"
    if not rest:
        return "the text ends too early"
    if error.msg == "Extra data":
        return "more follows after the end of the object"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {shown(rest.splitlines()[0])}"
