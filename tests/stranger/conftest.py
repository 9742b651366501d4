"""A newcomer's machine: a clone with nothing beside it, empty caches, and folders with spaces and accents."""

import os
import subprocess
import sys

import pytest

FORGOTTEN = ("PYTHONPATH", "VIRTUAL_ENV", "PTT_RECORDINGS", "JUPYTER_PREFER_ENV_PATH", "MAKEFLAGS", "MAKELEVEL")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("Zoë Müller")


@pytest.fixture(scope="module")
def run(home):
    """Runs a command as if in the environment `venv`, and gives its stdout. The command must succeed."""

    def run(*command, cwd=home, venv=None, **more):
        environment = {key: value for key, value in os.environ.items() if key not in FORGOTTEN}
        environment |= {"PTT_CACHE": str(home / "cache"), "PYTHON": sys.executable, **more}
        if venv:
            environment["PATH"] = f"{venv / ('Scripts' if os.name == 'nt' else 'bin')}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, f"{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
        return done.stdout

    return run


@pytest.fixture(scope="module")
def repository(project, home, run):
    """The project's files as they stand, committed or not, in a repository of their own."""
    folder = home / "origin.git"
    run("git", "init", "--bare", folder)
    git = ["git", "--git-dir", folder, "--work-tree", project, "-c", "user.name=test", "-c", "user.email=test"]
    run(*git, "add", "--all", cwd=project)
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Everything", cwd=project)
    return folder
