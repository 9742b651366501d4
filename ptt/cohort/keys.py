"""What results depend on, as hashes: the content of the inputs, the settings, and the code."""

import hashlib
import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import ptt
import sensors
from ptt.inputs import file_digest, input_files
from ptt.project import locate
from ptt.provenance import about_cohort
from ptt.study import Study, Subject
from sensors.camera import model

KEY_DIGITS = 24


def _key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:KEY_DIGITS]


@cache  # a process goes on with the code that it imported
def code_key() -> str:
    """Changes with any file of the two packages, and with the version of Python or of a library that they require."""
    files = []
    for top in (Path(ptt.__file__).parent, Path(sensors.__file__).parent):
        paths = {path.relative_to(top).as_posix(): path for path in top.rglob("*") if path.is_file()}
        files += [
            (name, file_digest(paths[name])) for name in sorted(paths) if not re.search(r"(^|/)(\.|__pycache__)", name)
        ]
    versions = {}
    for requirement in metadata.requires("ptt-study") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                versions[name] = metadata.version(name)
    return _key(files, versions, sys.version_info[:2])


def subject_key(subject: Subject) -> str:
    """Other subjects have no part in it, and nor has the place where the study lies."""
    others: dict[str, set[str] | bool] = {"subjects": True, "per_subject": True, "simulate": {"subjects"}}
    return _key(
        [(path.name, file_digest(path)) for path in input_files(subject)],
        subject.settings.model_dump_json(exclude=others),
        [subject.study.name, subject.id, dict(subject.details), list(subject.study.settings.intervals)],
        code_key(),
    )


def with_face_model(key: str, subject: Subject) -> str:
    """Faces are found otherwise while the landmark model cannot be had, and such results must not outlast that."""
    filmed = any(channel.kind == "camera" for channel in subject.settings.channels.values())
    return _key(key, (model.cache_folder() / model.NAME).is_file()) if filmed else key


def outputs_key(*, report: bool, notebooks: bool) -> str:
    sources = sorted(locate(Path("notebooks")).glob("*.ipynb")) if notebooks else []
    return _key(report, notebooks, [file_digest(path) for path in sources])


def cohort_key(study: Study, subjects: Iterable[tuple[str, ...]]) -> str:
    """`subjects` is what tells each one's outcome from any other."""
    participants = {subject: dict(row) for subject, row in study.participants.items()}
    own = about_cohort(study, {})  # provenance.json holds the hashes of the study file and the participants table
    return _key(own, study.settings.model_dump_json(), participants, list(subjects), code_key())
