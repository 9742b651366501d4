"""Running the notebooks that a study calls for, and keeping their executed copies."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

import papermill

from ptt.notebook.kernel import running_kernel
from ptt.project import locate
from ptt.study import Subject
from sensors.errors import InputError


def _having(*kinds: str) -> Callable[[Subject], bool]:
    return lambda subject: any(channel.kind in kinds for channel in subject.settings.channels.values())


def _relates_pressure(subject: Subject) -> bool:
    settings = subject.settings
    kinds = {channel.kind for recording in settings.recordings.values() for channel in recording.channels.values()}
    wanted = kinds & {"pressure", "sbp", "dbp", "map"} or settings.phases or settings.pressure.calibration
    return bool(settings.intervals and wanted)


# Notebook: whether a subject calls for it. They run in this order.
NOTEBOOKS: dict[str, Callable[[Subject], bool]] = {
    "contact": _having("ecg", "ppg", "pressure", "icg", "scg", "bcg", "pcg"),
    "camera": _having("camera"),
    "radar": _having("radar"),
    "transit_times": lambda subject: bool(subject.settings.intervals),
    "continuous_ptt": lambda subject: any(i.continuous for i in subject.settings.intervals.values()),
    "blood_pressure": _relates_pressure,
}


def run_notebooks(subject: Subject, out: str | PathLike[str] | None = None) -> list[Path]:
    """Execute them for one subject into <out>/sub-<id>/notebooks, and return the copies' paths."""
    folder = subject.folder(out) / "notebooks"
    folder.mkdir(parents=True, exist_ok=True)
    copies = []
    for name, called_for in NOTEBOOKS.items():
        copy = folder / f"{name}.ipynb"
        copy.unlink(missing_ok=True)
        if called_for(subject):
            _execute(locate(Path("notebooks", copy.name)), copy, subject)
            copies.append(copy)
    return copies


def _execute(notebook: Path, copy: Path, subject: Subject) -> None:
    if not notebook.is_file():
        raise InputError(f"There is no {notebook}. Run this from the project's folder, beside run.ipynb.")
    # papermill reads braces in a path as a template.
    paths = [str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, copy)]
    parameters = {"study": subject.study.path.as_posix(), "subject": subject.id}
    with running_kernel() as kernel:
        try:
            papermill.execute_notebook(
                *paths, parameters, progress_bar=False, request_save_on_cell_execute=False, km=kernel
            )
        except papermill.PapermillExecutionError as error:
            raise InputError(f"{notebook.name} stopped with {error.ename}: {error.evalue}\nSee {copy}.") from None
