"""The JSON type that each sort of field takes. The framework alone would read `true` as a cost of 1."""

import re
from typing import Any, NamedTuple

from rest_framework import serializers

TIME_PATTERN = r"^[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?$"
_DATE_PATTERN = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_JSON_TYPES = {str: "string", int: "number", float: "number", bool: "boolean"}


class Wanted(NamedTuple):
    json_type: str
    message: str
    older_types: tuple[str, ...] = ()  # What the routes of version 0.1 take as well.
    pattern: str = ""

    def takes(self, value: Any, *, lenient: bool) -> bool:
        given = _JSON_TYPES.get(type(value))
        if lenient and given in self.older_types:
            return True
        return given == self.json_type and (not self.pattern or bool(re.fullmatch(self.pattern, value)))


_NUMBER = Wanted("number", "Give a number, without quotes.", ("string",))
_WANTED = {
    serializers.CharField: Wanted("string", "Give text, in quotes.", ("number",)),
    serializers.IntegerField: _NUMBER,
    serializers.FloatField: _NUMBER,
    serializers.DecimalField: _NUMBER,
    serializers.BooleanField: Wanted("boolean", "Give true or false.", ("string", "number")),
    serializers.DateField: Wanted("string", "Give a date as YYYY-MM-DD.", ("string",), _DATE_PATTERN),
    serializers.TimeField: Wanted("string", "Give hh:mm or hh:mm:ss, with no offset.", (), TIME_PATTERN),
}


def wanted_by(field: Any) -> Wanted | None:
    return next((_WANTED[sort] for sort in type(field).__mro__ if sort in _WANTED), None)
