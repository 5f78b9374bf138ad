"""The names that others' scripts use, as lists of facts.

A later release must keep all that is in "offers", and add nothing to "demands" of what was offered.
"""

import argparse
import inspect
import pkgutil
from importlib import import_module

from django.test import Client

import apps.methods
from maintsite import cli


def describe():
    facts = [*_methods(), *_flags(), *_routes()]
    return {
        "offers": sorted({name for name, _ in facts}),
        "demands": sorted({name for name, required in facts if required}),
    }


def breaks(then, now):
    offered = set(then["offers"])
    gone = offered - set(now["offers"])
    demanded = set(now["demands"]) - set(then["demands"])
    return sorted(
        [f"{name} is gone" for name in gone]
        + [f"{name} is now required" for name in demanded if name.rpartition(" > ")[0] in offered]
    )


def command_names():
    return list(cli._COMMANDS)


def _methods():
    inner = [
        found.name for found in pkgutil.iter_modules(apps.methods.__path__, "apps.methods.") if found.ispkg
    ]
    for module in map(import_module, ["apps.methods", *inner]):
        for name in module.__all__:
            thing, title = getattr(module, name), f"{module.__name__}.{name}"
            yield title, False
            if inspect.isclass(thing):
                members = {*vars(thing), *getattr(thing, "__dataclass_fields__", ())}
                yield from ((f"{title} > {each}", False) for each in members if not each.startswith("_"))
            elif inspect.isfunction(thing):
                for each in inspect.signature(thing).parameters.values():
                    single = each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
                    yield f"{title} > {each.name}", single and each.default is each.empty


def _flags():
    for name in command_names():
        parser = argparse.ArgumentParser()
        import_module(f"maintsite.cli.{name}").add_arguments(parser)
        yield f"maintsite {name}", False
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                title = f"maintsite {name} > {flag}"
                yield title, action.required
                yield from ((f"{title} > {choice}", False) for choice in action.choices or ())


def _routes():
    schema = Client().get("/api/v1/schema/").json()

    def fields(shape, title, sent, within=()):
        if reference := shape.get("$ref"):
            if reference not in within:
                named = schema["components"]["schemas"][reference.rpartition("/")[2]]
                yield from fields(named, title, sent, (*within, reference))
            return
        for inner in (*shape.get("allOf", ()), *shape.get("anyOf", ()), *shape.get("oneOf", ())):
            # What one of several shapes requires is not required of every caller.
            alone = "allOf" in shape or len(shape.get("anyOf") or shape["oneOf"]) == 1
            yield from ((name, must and alone) for name, must in fields(inner, title, sent, within))
        if isinstance(shape.get("items"), dict):
            yield from fields(shape["items"], title, sent, within)
        for name, inner in shape.get("properties", {}).items():
            yield f"{title} > {name}", sent and name in shape.get("required", ())
            yield from fields(inner, f"{title} > {name}", sent, within)

    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            title = f"{method.upper()} {path}"
            yield title, False
            for parameter in operation.get("parameters", ()):
                yield f"{title} > ?{parameter['name']}", parameter.get("required", False)
            for body in operation.get("requestBody", {}).get("content", {}).values():
                yield from fields(body["schema"], title, sent=True)
            for status, response in operation["responses"].items():
                for body in response.get("content", {}).values() if status.startswith("2") else ():
                    yield from fields(body["schema"], f"{title} answers", sent=False)
