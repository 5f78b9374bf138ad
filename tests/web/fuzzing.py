"""Schemathesis on the product's WSGI application, inside the test's process and transaction."""

import json
import sys
import traceback
from collections import Counter, defaultdict
from itertools import count
from random import Random

import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections, transaction
from schemathesis.engine import events, from_schema

_REFUSALS = ["400", "401", "403", "404", "405", "406", "409", "413", "415"]


class Fuzzer:
    """`faults` collects what Schemathesis finds, and `statuses` counts the answers by operation."""

    def __init__(self, *, token, seed, examples):
        self.faults, self.statuses = set(), defaultdict(Counter)
        self._token, self._seed, self._examples = token, seed, examples
        self._random, self._cases = Random(seed), count(1)
        self._handler, self._connection = WSGIHandler(), connections["default"]
        self._keep, self._crash = False, ""
        self._pk = self._sound = None
        self.document = schemathesis.openapi.from_wsgi("/api/v1/schema/", self._serve).raw_schema

    def operation(self, method, path, *, pk, sound, phases):
        """Try one operation, and undo each request. It succeeds just now for `pk` and the input `sound`."""
        self._pk, self._sound, self._keep = pk, json.loads(json.dumps(sound, default=str)), False
        self._cases = count(1)
        schema = self._schema({path: self.document["paths"][path]}, phases)

        @schemathesis.hook
        def before_call(context, case, kwargs):
            self._aim(case)

        try:
            self._run(schema.include(method=method.upper()))
        finally:
            schemathesis.hooks.unregister(before_call)

    def sequences(self):
        """Follow the links between operations, and keep what each request stores."""
        self._keep = True
        self._run(self._schema(self.document["paths"], ["stateful"]))

    def note_crash(self, **_):
        self._crash = "".join(traceback.format_exception(sys.exception())[-6:])

    def _schema(self, paths, phases):
        config = schemathesis.Config.from_dict(
            {
                "seed": self._seed,
                "headers": {"Authorization": f"Bearer {self._token}"},
                "continue-on-failure": True,
                "cache": {"enabled": False},
                "analysis": {"constants": {"enabled": False}},
                "suppress-health-check": ["all"],
                "generation": {"max-examples": self._examples, "database": "none", "no-shrink": True},
                "phases": {
                    name: {"enabled": name in phases}
                    for name in ("examples", "coverage", "fuzzing", "stateful")
                },
                "checks": {
                    # A schema cannot say that an asset must exist, or that two lists are equally long.
                    "positive_data_acceptance": {"enabled": False},
                    # Its probe raises a TypeError on a WSGI application in Schemathesis 4.32.
                    "ignored_auth": {"enabled": False},
                    "negative_data_rejection": {"expected-statuses": _REFUSALS},
                },
            }
        )
        schema = schemathesis.openapi.from_dict(self.document | {"paths": paths}, config=config)
        schema.app, schema.location = self._serve, "/api/v1/schema/"
        return schema

    def _serve(self, environ, start_response):
        connections["default"] = self._connection  # Schemathesis calls from a thread of its own.
        with transaction.atomic():
            response = self._handler(environ, start_response)
            content = b"".join(response)
            if environ["REQUEST_METHOD"] != "GET" and response.status_code < 300:
                self._connection.check_constraints()  # As a commit would.
            transaction.set_rollback(not self._keep or response.status_code >= 500)
        return [content]

    def _aim(self, case):
        """Random ids and names meet no row, so most cases get real ones."""
        positive = case.meta.generation.mode.is_positive
        made = case.path_parameters.get("id")
        sound_id = positive or str(made).removeprefix("-").isdecimal()
        if made is not None and sound_id and next(self._cases) % 10:
            case.path_parameters["id"] = type(made)(self._pk)
        if isinstance(case.body, dict) and self._sound and case.media_type == "application/json":
            if positive and case.body and self._random.random() < 0.5:
                key = self._random.choice(sorted(case.body))
                case.body = self._sound | {key: case.body[key]}
            elif self._random.random() < 0.9:
                case.body = _with_real_rows(case.body, self._sound)

    def _run(self, schema):
        for event in from_schema(schema).execute():
            if isinstance(event, events.FatalError):
                raise event.exception
            if isinstance(event, events.NonFatalError):
                self._note(f"{event.label}: error", "".join(traceback.format_exception(event.value)[-4:]))
            if isinstance(event, events.ScenarioFinished):
                self._record(event.recorder)

    def _record(self, recorder):
        for key, interaction in recorder.interactions.items():
            label, response = recorder.cases[key].value.operation.label, interaction.response
            self.statuses[label][response and response.status_code] += 1
            for check in recorder.checks.get(key, ()):
                if found := check.failure_info:
                    answer = self._crash if response.status_code >= 500 else response.content[:300]
                    report = f"{found.failure.message[200:600]}\n{found.code_sample[:1500]}\n{answer}"
                    self._note(f"{label}: {check.name}: {found.failure.message[:200]}", report)

    def _note(self, fault, report):
        if fault not in self.faults:
            self.faults.add(fault)
            print(f"\n=== {fault}\n{report}", flush=True)  # At once, as a long run takes long.


def _with_real_rows(made, sound):
    """`made`, with the ids and asset numbers that `sound` has in the same places."""
    if isinstance(made, list) and isinstance(sound, list) and sound:
        return [_with_real_rows(inner, sound[0]) for inner in made]
    if not (isinstance(made, dict) and isinstance(sound, dict)):
        return made
    real = {key: _with_real_rows(inner, sound.get(key)) for key, inner in made.items()}
    for key in real.keys() & sound.keys():
        if key.endswith(("_id", "_ids", "asset")) and type(real[key]) is type(sound[key]) and real[key]:
            real[key] = sound[key]
    return real
