"""The refusals of this package."""

from collections.abc import Sequence

from apps.tables import errors as table_errors


class RecordError(ValueError):
    """Input that cannot be used. `field` is the role or argument at fault, or "" for the whole table."""

    def __init__(self, message: str, *, field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class RulesError(RecordError):
    """A table of rules with faults. `problems` holds every (line, reason)."""

    def __init__(self, problems: Sequence[tuple[int, str]]) -> None:
        self.problems = tuple(problems)
        parts = [f"line {line}: {reason}" for line, reason in self.problems[:10]]
        if len(self.problems) > 10:
            parts.append(f"and {len(self.problems) - 10} more")
        super().__init__("The rules cannot be used: " + "; ".join(parts) + ".", field="rules")


def quoted(value: object) -> str:
    """A user's value for a message: short, on one line and free of terminal escapes."""
    return table_errors.quoted(str(value))
