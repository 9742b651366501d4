"""The manual stays true to the product. tests/stranger/test_manual.py runs its commands and snippets."""

import re
import tomllib
from typing import get_args

import yaml
from pydantic import BaseModel

from ptt.study.schema import StudySettings

from manual import PAGES, blocks, pages_with


def keys(annotation):
    """Every key that can appear under a setting of this type."""
    found = {key for argument in get_args(annotation) for key in keys(argument)}
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            found |= {field.alias or name} | keys(field.annotation)
    return found


def test_every_setting_is_in_the_manual():
    code = " ".join(re.findall(r"`[^`\n]+`", " ".join(PAGES.values())))
    assert {key for key in keys(StudySettings) if not re.search(rf"\b{key}\b", code)} == set()


def test_every_key_in_the_study_files_tables_is_a_setting():
    cells = re.findall(r"^\| (`.*?) \|", PAGES["docs/study-file.md"], re.MULTILINE)
    assert set() < set(re.findall(r"`(\w+)`", " ".join(cells))) <= keys(StudySettings)


def test_every_whole_study_file_in_the_manual_is_valid():
    studies = [yaml.safe_load(block) for page in PAGES for block in blocks(page, "yaml")]
    studies = [study for study in studies if "recordings" in study]
    assert len(studies) >= 3
    for study in studies:
        study["per_subject"] = {str(key): value for key, value in study.get("per_subject", {}).items()}
        assert StudySettings.model_validate(study).channels


def test_every_block_names_its_language_so_that_tests_find_it():
    assert pages_with("") == []


def test_links_lead_somewhere(project):
    for page, text in PAGES.items():
        for target, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', text):
            path = (project / page).parent / target if target else project / page
            assert path.exists(), f"{page} links to {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (page, anchor)


def test_the_readme_lists_every_page_and_the_manual_every_benchmark(project):
    assert set(re.findall(r"docs/[\w-]+\.md", PAGES["README.md"])) == set(PAGES) - {"README.md"}
    named = set(re.findall(r"benchmarks/(\w+\.py)", " ".join(PAGES.values())))
    assert named == {path.name for path in project.glob("benchmarks/*.py")}


def test_the_citation_has_the_projects_version(project):
    version = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert yaml.safe_load((project / "CITATION.cff").read_text(encoding="utf-8"))["version"] == version
