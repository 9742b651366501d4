"""What results were made from, in words that name no one's folders."""

import os
import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import pandas as pd

from ptt.pressure.significance import SEED
from ptt.storage.inputs import input_files
from ptt.storage.whole_files import file_digest
from ptt.study import Study, Subject
from ptt.study.schema import StudySettings

FORMAT = 1
INPUT_COLUMNS = ["file", "bytes", "sha256"]
# Two folders or more, so that 'mmHg/ms' and an HDF5 group's '/ecg' stay as they are.
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:[\\/]|\\\\|/[^\s\\/'"]+/)(?:[^\s\\/'"]+[\\/])*""")


def without_folders(text: str, study: Study) -> str:
    """A message with its paths cut down to what follows the study's folder, or else to the file's name."""
    top = study.path.parent
    written = [recording.path for recording in study.settings.recordings.values()]
    written.append(study.settings.pressure.calibration or "")
    # Named outright, since a pattern cannot tell where a path with spaces ends.
    elsewhere = [top / Path(re.split(r"[{*]", path)[0] + "_").parent for path in written if _is_outside(path)]
    folders = {str(form) for folder in (top, *elsewhere) for form in (folder, folder.absolute(), folder.resolve())}
    for folder in sorted(folders | {str(Path.home())}, key=len, reverse=True):
        text = re.sub(rf"""(?<![^\s'"(]){re.escape(folder + os.sep)}""", "", text)
    return _FOLDERS.sub("", text)


def _is_outside(path: str) -> bool:
    windows = PureWindowsPath(path)  # which takes either slash
    return bool(windows.anchor) or windows.parts[:1] in (("..",), ("~",))


def _shown(path: str) -> str:
    return f".../{PureWindowsPath(path).name}" if _is_outside(path) else PurePosixPath(path).as_posix()


def _hashed(paths: Iterable[Path], study: Study) -> pd.DataFrame:
    top, rows = study.path.parent.absolute(), []
    for path in paths:
        name = path.absolute().relative_to(top) if path.absolute().is_relative_to(top) else path.absolute()
        digest = file_digest(path)
        rows.append((_shown(name.as_posix()), path.stat().st_size, digest))
    return pd.DataFrame(rows, columns=INPUT_COLUMNS)


def subject_inputs(subject: Subject) -> pd.DataFrame:
    """Each file's name from the study's folder, its size and its hash."""
    return _hashed(input_files(subject), subject.study)


def about_subject(subject: Subject) -> dict[str, object]:
    return {"study": subject.study.name, "subject": subject.id, "inputs": subject_inputs(subject).to_dict("records")}


def about_cohort(study: Study, inputs: Mapping[str, pd.DataFrame]) -> dict[str, object]:
    """`inputs` are each subject's, as they were hashed where that subject ran."""
    listed = study.settings.subjects
    own = [study.path, *([study.path.parent / listed] if isinstance(listed, str) else [])]
    rows = _hashed(filter(Path.is_file, own), study).to_dict("records")
    rows += [{"subject": subject, **row} for subject, table in inputs.items() for row in table.to_dict("records")]
    return {"study": study.name, "subjects": list(study.subjects), "inputs": rows}


def provenance(settings: StudySettings, about: Mapping[str, object]) -> dict[str, Any]:
    """All of provenance.json but the list of files. It holds no date, so the same run gives the same bytes."""
    left_out = {"subjects", "per_subject"} if "subject" in about else {"subjects"}
    return {
        "format": FORMAT,
        "ptt_study": metadata.version("ptt-study"),
        **about,
        "simulated": settings.simulate is not None,
        "seeds": {"resampling": SEED} | ({"simulation": settings.simulate.seed} if settings.simulate else {}),
        "versions": versions(),
        "settings": _portable(settings.model_dump(mode="json", by_alias=True, exclude=left_out)),
    }


def _portable(settings: dict[str, Any]) -> dict[str, Any]:
    def portable(key: str, value: object) -> object:
        if isinstance(value, dict):
            return _portable(value)
        return (
            _shown(value) if key in ("path", "calibration", "model", "timestamps") and isinstance(value, str) else value
        )

    return {key: portable(key, value) for key, value in settings.items()}


@cache
def versions() -> dict[str, str]:
    """Python's, and that of each installed library that the project requires."""
    found = {"python": platform.python_version()}
    for requirement in metadata.requires("ptt-study") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                found[name] = metadata.version(name)
    return found
