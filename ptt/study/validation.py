"""Checking settings, with errors in the study file's own terms."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from ptt.study.channels import Channel
from ptt.study.recording import RecordingSettings
from ptt.study.schema import IntervalSettings, Simulation, StudySettings
from ptt.study.settings import Settings
from ptt.wording import suggestion
from sensors.errors import InputError

KINDS: dict[str, type[Settings]] = {
    get_args(model.model_fields["kind"].annotation)[0]: model for model in get_args(get_args(Channel)[0])
}
_SECTIONS: dict[str, type[Settings]] = {
    "recordings": RecordingSettings,
    "intervals": IntervalSettings,
    "simulate": Simulation,
}
MOST_PROBLEMS = 5


def validated(content: Mapping[str, Any], path: Path, context: str = "") -> StudySettings:
    try:
        return StudySettings.model_validate(content)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, so it comes first.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        lines = list(dict.fromkeys(_explained(problem) for problem in problems))[:MOST_PROBLEMS]
        raise InputError("\n".join(f"{path}{context}: {line}" for line in lines)) from None


def keys_of(model: type[Settings]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _explained(problem: Mapping[str, Any]) -> str:
    location = [str(part) for part in problem["loc"]]
    model = _SECTIONS.get(location[0], StudySettings) if len(location) > 1 else StudySettings
    if len(location) > 4 and location[2] == "channels" and location[4] in KINDS:
        model = KINDS[location.pop(4)]
    # pydantic adds the member of a union that it tried, which is no key of the file.
    location = [part for part in location if part not in ("str", "int", "list[str]")]
    where, given, kind = ".".join(location), problem["input"], problem["type"]
    if kind == "extra_forbidden":
        keys = keys_of(model)
        return f"{where} is not a setting.{suggestion(location[-1], keys)} The settings there are: {', '.join(keys)}."
    if kind == "missing":
        return f"{where} is missing."
    if kind == "union_tag_not_found":
        return f"{where} needs a kind: {', '.join(KINDS)}."
    if kind == "union_tag_invalid":
        tag = str(given["kind"])
        return f"{where}.kind is '{tag}'.{suggestion(tag, KINDS)} The kinds are: {', '.join(KINDS)}."
    if kind == "value_error":
        return f"{where} {problem['ctx']['error']}.".strip()
    if where.endswith(".path") and isinstance(given, dict):
        return f"{where} begins with a brace, so it needs quotes around it."
    if where == "format":
        return f"format is {given}, which this version of ptt cannot read. Install a later one."
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return f"{where} is '{given}', but should be a set of 'key: value' settings."
    return f"{where} is '{given}', but {problem['msg'].replace('Input should', 'should')}."
