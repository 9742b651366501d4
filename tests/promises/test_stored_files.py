"""What a release stored opens in every later one. The files in format_1/ are never edited."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import ptt

STORED = Path(__file__).with_name("format_1")


def within(part, whole):
    """Whether every setting of `part` has that value in `whole`."""
    if isinstance(part, dict):
        return all(within(value, whole[key]) for key, value in part.items())
    return part == whole


def test_a_study_file_with_every_setting_keeps_its_meaning():
    study = ptt.load_study(STORED / "study.yaml")
    written = yaml.safe_load((STORED / "study.yaml").read_text(encoding="utf-8"))
    for key, value in study.settings.model_dump(mode="json", by_alias=True).items():
        assert key not in written or within(written[key], value), key
    assert study.subject("02").settings.channels["finger"].polarity == "inverted"
    assert "wrist" not in study.subject("02").settings.channels


def test_saved_calibrations_give_the_pressures_of_their_formulas():
    values_ms, rate_bpm = np.array([200.0]), np.array([70.0])
    loaded = ptt.load_calibrations(STORED / "calibration.json")
    assert {key: float(curve.estimate(values_ms, rate_bpm)[0]) for key, curve in loaded.items()} == pytest.approx(
        {
            ("pat", "tangent", "sbp"): 20000 / 200 + 25,
            ("pat", "tangent", "dbp"): -0.25 * 200 + 0.1 * 70 + 120,
            ("pat", "foot", "map"): -40 * np.log(200) + 300,
            ("pât", "peak", "pp"): 300000 / (200 - 100) ** 2 + 15,
        }
    )


def test_results_keep_their_files_and_columns(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demo = (project / "data/demo/study.yaml").read_text(encoding="utf-8")
    settings = yaml.safe_load(demo) | {"simulate": {"subjects": 1}, "per_subject": {1: {"face": None}}}
    Path("study.yaml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    study = ptt.load_study("study.yaml")
    ptt.save_results(ptt.analyse(study.subject(1)), "out", report=False)
    ptt.save_cohort(ptt.analyse_cohort(study), "out", report=False)
    for name, columns in yaml.safe_load((STORED / "results.yaml").read_text(encoding="utf-8")).items():
        path = Path("out", name)
        if path.suffix == ".json":
            found = json.loads(path.read_text(encoding="utf-8"))
        else:
            found = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
        assert set(columns.split()) <= set(found), name
