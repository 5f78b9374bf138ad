"""Records API calls as plain data, and makes them again.

A later release may give a new row another id, so a recorded request names the answer that each id came from.
"""

import json
from unittest import mock

from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from tests.releases.downloads import columns
from tests.runs import inline

WAIT = "wait for the runs"


class _Answered(int):
    """A number that knows its place among the answers."""

    place = ()


def _placed(value, place):
    if isinstance(value, dict):
        return {key: _placed(inner, [*place, key]) for key, inner in value.items()}
    if isinstance(value, list):
        return [_placed(inner, [*place, at]) for at, inner in enumerate(value)]
    if type(value) is int:
        value = _Answered(value)
        value.place = place
    return value


def _written(value):
    if isinstance(value, _Answered):
        return {"$answer": value.place}
    if isinstance(value, SimpleUploadedFile):
        return {"$file": [value.name, value.read().decode()]}
    if isinstance(value, dict):
        return {key: _written(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_written(inner) for inner in value]
    return json.loads(json.dumps(value, default=str))


def _filled(value, answers):
    match value:
        case {"$answer": place}:
            for key in place:
                answers = answers[key]
            return answers
        case {"$file": [name, text]}:
            return SimpleUploadedFile(name, text.encode())
        case dict():
            return {key: _filled(inner, answers) for key, inner in value.items()}
        case list():
            return [_filled(inner, answers) for inner in value]
    return value


def _send(token, step, answers):
    client = APIClient(HTTP_AUTHORIZATION=f"Bearer {token}")
    path = f"/api/v1/{step['route']}/".format(id=_filled(step["id"], answers))
    response = getattr(client, step["method"])(path, _filled(step["data"], answers), **step["options"])
    kind = response.get("Content-Type", "").partition(";")[0]
    body = response.json() if kind.endswith("json") else columns(response)
    return response, {"status": response.status_code, "type": kind, "body": body}


def record(token, script):
    """`script(call)` makes the calls, as an `api_tour` does. With `status=None`, any status is recorded."""
    steps, answers = [], []

    def call(method, route, data=None, *, pk=None, status=200, **options):
        step = _written({"method": method, "route": route, "id": pk, "data": data, "options": options})
        response, outcome = _send(token, step, answers)
        assert status in (None, response.status_code), (method, route, response.content)
        steps.append(step | {"outcome": outcome})
        answers.append(outcome["body"])
        if outcome["type"].endswith("json"):
            return _placed(outcome["body"], [len(answers) - 1])
        return response.content or None

    def work_here(run_id, work=inline.work_here):
        if steps[-1] != WAIT:
            steps.append(WAIT)
            answers.append(None)
        return work(run_id)

    with mock.patch.object(inline, "work_here", work_here):
        script(call)
    return steps


def repeat(token, steps):
    """Yields each call's name, with its outcome then and now."""
    answers = []
    for step in steps:
        if step == WAIT:
            inline.drain()
            answers.append(None)
            continue
        _, outcome = _send(token, step, answers)
        name = f"{step['method'].upper()} {step['route']}"
        assert outcome["status"] == step["outcome"]["status"], (name, outcome)
        answers.append(outcome["body"])
        yield name, step["outcome"], outcome
