"""Installed from a wheel or a git URL, the project needs no checkout and no compiler."""

import json
import shutil
import sys

import pandas as pd
import pytest

NO_COMPILER = ["--only-binary=:all:", "--no-binary=docopt"]  # which has no wheel, but is pure Python


@pytest.fixture(scope="module")
def venv(home, run):
    run(sys.executable, "-m", "venv", home / "my env")
    return home / "my env"


@pytest.fixture
def wheel(home, repository, run):
    run("git", "clone", repository, home / "checkout")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", home / "dist", home / "checkout")
    shutil.rmtree(home / "checkout")
    (built,) = (home / "dist").glob("*.whl")
    return built


@pytest.fixture
def git_url(repository):
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize(("source", "origin"), [("wheel", ".whl"), ("git_url", "origin.git@")])
def test_a_new_study_gives_the_report(request, project, home, venv, run, source, origin):
    def program(name):
        return shutil.which(name, path=next(venv.glob("*/activate")).parent)

    pip = [program("python"), "-m", "pip"]
    run(*pip, "uninstall", "--yes", "ptt-study")
    shutil.copy(project / "constraints.txt", home)
    run(*pip, "install", *NO_COMPILER, "--constraint=constraints.txt", request.getfixturevalue(source))

    study = home / f"étude from {source}"
    run(program("ptt"), "new", study.name, venv=venv)
    command = [program("papermill"), "run.ipynb", "out.ipynb", "-p", "subject", "3"]
    run(*command, cwd=study, venv=venv, PTT_CACHE=str(study / "cache"))

    results = study / "reports/demo/sub-03"
    assert all((results / f"report.{ending}").stat().st_size > 10_000 for ending in ("html", "pdf", "docx", "tex"))
    assert json.loads((results / "provenance.json").read_text(encoding="utf-8"))["simulated"]
    accepted = pd.read_csv(results / "intervals.csv", keep_default_na=False).query("rejected == ''")
    assert set(accepted["interval"]) == {"pat", "pep", "ptt", "ptt_hand", "pat_face", "noncontact"}
    assert len(list(results.glob("notebooks/*.ipynb"))) == 6
    assert origin in (study / "environment.yml").read_text(encoding="utf-8")
    assert home.name not in (study / "out.ipynb").read_text(encoding="utf-8")
