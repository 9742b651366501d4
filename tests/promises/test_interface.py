"""Programs written against a release keep working. Lines are added to the lists beside this file, and never changed."""

import dataclasses
import inspect
import pkgutil
from pathlib import Path

import nbformat
import pytest
import typer
import yaml

from ptt.cli import app

PROMISED = yaml.safe_load(Path(__file__).with_name("interface.yaml").read_text(encoding="utf-8"))
MODULES = ("sensors", "ptt", "ptt.tables", "ptt.figures", "ptt.physics", "ptt.simulate")


def test_every_public_name_is_promised_on_purpose():
    public = {f"{module}.{name}" for module in MODULES for name in pkgutil.resolve_name(module).__all__}
    assert public - set(MODULES) == set(PROMISED["calls"]) | set(PROMISED["names"])


def test_promised_calls_still_bind():
    for name, written in PROMISED["calls"].items():
        signature = inspect.signature(pkgutil.resolve_name(name))
        positional, _, keywords = (part.split() for part in written.partition("*"))
        assert list(signature.parameters)[: len(positional)] == [p.rstrip("=.") for p in positional], name
        signature.bind(*positional, **{keyword.rstrip("="): None for keyword in keywords})
        signature.bind(**{p: None for p in [*positional, *keywords] if not p.endswith(("=", "..."))})


@pytest.mark.parametrize("name", PROMISED["members"])
def test_promised_members_exist(name):
    kind = pkgutil.resolve_name(name)
    assert set(PROMISED["members"][name].split()) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}


def test_promised_flags_exist():
    commands = typer.main.get_command(app).commands
    for name, flags in PROMISED["commands"].items():
        assert set(flags.split()) <= {flag for parameter in commands[name].params for flag in parameter.opts}


def test_promised_notebook_parameters_exist(project):
    for name, wanted in PROMISED["notebooks"].items():
        (cell,) = (c for c in nbformat.read(project / name, 4).cells if "parameters" in c.metadata.get("tags", []))
        exec(cell.source, defined := {})
        assert set(wanted.split()) <= set(defined), name
