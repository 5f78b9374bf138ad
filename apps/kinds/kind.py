"""What every kind of computation has."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from typing import Any

from pydantic import BaseModel, ValidationError

from apps.kinds.problems import InvalidInput, Problem, problems_of
from apps.methods import InputError

Progress = Callable[[float, str], None]  # The share done, from 0 to 1, and what is being done.


@dataclass(frozen=True)
class Watched:
    """A `Progress` that also takes interim results; see `offer`."""

    report: Progress
    take: Callable[[dict[str, Any]], bool]

    def __call__(self, share: float, step: str) -> None:
        self.report(share, step)


def offer(progress: Progress, interim: dict[str, Any]) -> bool:
    """Show a little plain JSON about the work so far. True means: stop, and return the best so far."""
    return isinstance(progress, Watched) and progress.take(interim)


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    input_model: type[BaseModel]
    result_model: type[BaseModel]
    solve: Callable[[Any, Progress], dict[str, Any]]  # Takes a validated input.
    stoppable: bool = False  # `solve` calls `offer` often, and obeys it.

    def validate(self, data: object) -> Any:
        """The input as an `input_model`, or `InvalidInput` with what is wrong in it."""
        try:
            return self.input_model.model_validate(data)
        except ValidationError as error:
            raise InvalidInput(problems_of(error, self.input_model)) from None

    def compute(self, data: object, progress: Progress | None = None) -> dict[str, Any]:
        """Validate and compute. The result is plain JSON data, with no NaN or infinity."""
        checked = self.validate(data)
        try:
            result = self.solve(checked, progress or (lambda share, step: None))
        except InputError as error:
            raise InvalidInput([Problem((error.field,), error.message)]) from None
        return self.result_model.model_validate(result).model_dump(mode="json")

    def example(self) -> dict[str, Any]:
        """A fresh copy of the published example input."""
        path = resources.files("apps.kinds") / "examples" / f"{self.name}.json"
        return json.loads(path.read_text(encoding="utf-8"))
