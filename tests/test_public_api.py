"""What programs may rely on, pinned in public_api.txt: functions, attributes, JSON keys, flags and routes.

Nothing may ever leave that file. To add to it on purpose: python -m tests.test_public_api > tests/public_api.txt
"""

import dataclasses
import inspect
import typing
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import seedvision
from seedvision.cli.main import build_app
from seedvision.core.options import Options
from seedvision.web.app import ROUTERS

PINNED = Path(__file__).with_name("public_api.txt")


def parameters(function):
    """Each with its default, and with its place if it may be given by position."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        name = {one.VAR_KEYWORD: "**", one.KEYWORD_ONLY: one.name}.get(one.kind, f"{place}:{one.name}")
        yield (name if one.default is one.empty else f"{name}={one.default!r}").replace(" ", "")


def classes_in(annotation):
    if typing.get_origin(annotation):
        return [kind for part in typing.get_args(annotation) for kind in classes_in(part)]
    return [annotation] if inspect.isclass(annotation) and annotation.__module__.startswith("seedvision") else []


def fields(kind):
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        return {name: field.annotation for name, field in kind.model_fields.items()}
    return typing.get_type_hints(kind) if dataclasses.is_dataclass(kind) or issubclass(kind, tuple) else {}


def shapes(path, annotation, seen):
    """The attributes of a result, which are also its JSON keys. A shape met before is named by its first path."""
    for kind in classes_in(annotation):
        if kind in seen:
            yield path, [f"={seen[kind]}"]
            continue
        seen[kind] = path
        tables = [name for name, method in methods(kind).items() if "DataFrame" in str(method.__annotations__)]
        yield path, [*fields(kind), *(f"{name}()" for name in tables)]
        for name, inner in fields(kind).items():
            yield from shapes(f"{path}.{name}", inner, seen)


def methods(kind):
    return {name: member for name, member in vars(kind).items() if inspect.isfunction(member) and name[0] != "_"}


def python_api():
    public = {name: getattr(seedvision, name) for name in seedvision.__all__}
    yield "names", list(public)
    yield "options", list(Options.__annotations__)
    functions = {name: member for name, member in public.items() if inspect.isfunction(member)}
    functions |= {f"LiveSession.{name}": member for name, member in methods(seedvision.LiveSession).items()}
    yield "LiveSession()", list(parameters(seedvision.LiveSession))
    seen = {}
    yield from shapes("Run", seedvision.Run, seen)
    for name, function in functions.items():
        yield f"{name}()", list(parameters(function))
        yield from shapes(f"{name}()->", inspect.signature(function).return_annotation, seen)


def flags(words, command):
    yield words, [flag for parameter in command.params for flag in parameter.opts]
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{words} {name}", inner)


def surface():
    routes = [(f"/api{route.path}", route.methods) for router in ROUTERS for route in router.routes]
    merged = {}
    for owner, names in (*python_api(), *flags("seedvision", get_command(build_app())), *routes):
        merged.setdefault(owner, []).extend(names)
    return [f"{owner} | {' '.join(names)}".rstrip() for owner, names in merged.items()]


def promises(lines):
    return {
        (owner, name) for owner, _, names in (line.partition(" |") for line in lines) for name in ["", *names.split()]
    }


def test_nothing_that_was_promised_has_gone():
    assert promises(PINNED.read_text("utf-8").splitlines()) - promises(surface()) == set()


def test_nothing_has_become_public_by_accident():
    assert promises(surface()) - promises(PINNED.read_text("utf-8").splitlines()) == set()


if __name__ == "__main__":
    print("\n".join(surface()))
