"""The manual stays true to the product."""

import re
from typing import get_args

import yaml
from pydantic import BaseModel

from ptt.study.schema import StudySettings


def pages(project):
    return {path: path.read_text(encoding="utf-8") for path in [project / "README.md", *project.glob("docs/*.md")]}


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def keys(annotation):
    """Every key that can appear under a setting of this type."""
    found = {key for argument in get_args(annotation) for key in keys(argument)}
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            found |= {field.alias or name} | keys(field.annotation)
    return found


def test_every_setting_is_in_the_manual(project):
    code = " ".join(re.findall(r"`[^`\n]+`", " ".join(pages(project).values())))
    assert {key for key in keys(StudySettings) if not re.search(rf"\b{key}\b", code)} == set()


def test_every_whole_study_file_in_the_manual_is_valid(project):
    studies = [yaml.safe_load(block) for text in pages(project).values() for block in blocks(text, "yaml")]
    studies = [study for study in studies if "recordings" in study]
    assert len(studies) >= 3
    for study in studies:
        study["per_subject"] = {str(key): value for key, value in study.get("per_subject", {}).items()}
        assert StudySettings.model_validate(study).channels


def test_the_python_examples_run(project, capsys):
    for block in blocks(pages(project)[project / "docs" / "python.md"], "python"):
        exec(block, {})
    assert "Intervals(median" in capsys.readouterr().out


def test_links_lead_somewhere(project):
    for path, text in pages(project).items():
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+)(?:#[\w-]+)?[)"]', text):
            assert (path.parent / target).exists(), f"{path.name} links to {target}"
