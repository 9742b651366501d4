import ast
import subprocess
import sys

import pytest

import ptt
import sensors


def imported(folder):
    """Every module that the files under a folder import."""
    nodes = [node for path in folder.rglob("*.py") for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return names | {node.module for node in nodes if isinstance(node, ast.ImportFrom)}


def test_sensors_know_nothing_of_studies_or_plots(project):
    assert not {name.split(".")[0] for name in imported(project / "sensors")} & {"ptt", "matplotlib", "seaborn"}


def test_the_simulator_shares_no_code_with_the_detectors(project):
    used = {name for name in imported(project / "ptt" / "simulate") if name.startswith(("sensors", "ptt"))}
    assert {name for name in used if not name.startswith("ptt.simulate")} <= {"sensors.signal", "sensors.errors"}


@pytest.mark.parametrize("package", [ptt, sensors])
def test_every_public_name_exists(package):
    assert dir(package) == sorted(package.__all__)
    assert all(getattr(package, name) is not None for name in package.__all__)


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, ptt.cli; print([m for m in ('numpy', 'pandas', 'numba') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
