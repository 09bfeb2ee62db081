"""What users may rely on. Lines of public_api.txt may be added, but never changed or removed."""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import typer

import reliabkit as rk
from reliabkit.cli import app

CAMPAIGN = Path(__file__).parents[1] / "data/cooling_loop_campaign.toml"
PINNED = Path(__file__).with_name("public_api.txt")


def arguments(name, function):
    """A line for each argument, so that a new option adds a line and changes none."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(parameters, start=1):
        if not each.name.startswith("_"):
            place = "keyword" if each.kind == each.KEYWORD_ONLY else f"{position}"
            yield f"{name}() {place}: {each.replace(annotation=each.empty)}"


def members(name, cls):
    yield name
    if cls in (rk.Study, rk.Component, rk.Requirement):
        yield from arguments(name, cls)
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    yield from (f"{name}.{field}" for field in fields if not field.startswith("_"))
    if cls is rk.Campaign:  # It lends out those of its validation.
        yield from (
            f"{name}.{each}"
            for each in dir(rk.load(CAMPAIGN))
            if re.match("[a-z].*(risk|probability)", each)
        )
    for attribute, value in inspect.getmembers(cls):
        if not attribute.startswith("_") and inspect.isfunction(value):
            yield from arguments(f"{name}.{attribute}", value)
        elif not attribute.startswith("_") and isinstance(value, property | cached_property):
            yield f"{name}.{attribute}"


def surface():
    for module in (rk, rk.demonstration, rk.design, rk.plot, rk.symbolic):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.ismodule(value):
                yield from (members if inspect.isclass(value) else arguments)(full, value)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"reliabkit {name} {flag}" for each in command.params for flag in each.opts)


def test_the_public_api_is_the_pinned_one():
    now, pinned = set(surface()), set(PINNED.read_text("utf-8").splitlines())
    # An argument may gain a default, and then has both lines.
    optional = {line.partition("=")[0] for line in now}
    assert sorted(pinned - now - optional) == [], "these were released, and must keep working"
    assert sorted(now - pinned) == [], "these are new: pin them, or keep them private"
