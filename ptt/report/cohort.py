"""What a cohort's report says."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from ptt import figures
from ptt.pressure.standards import CRITERION_1
from ptt.report.blood_pressure import ERROR_TERMS, pressure_methods
from ptt.report.continuous import continuous_methods
from ptt.report.document import Block, Document, Picture, Section, Table
from ptt.report.exclusions import subject_flow
from ptt.report.limitations import limitations
from ptt.report.measures import cohort_continuous_blocks, cohort_split_blocks, pressure_levels
from ptt.report.methods import channel_methods, interval_methods
from ptt.report.numbers import CORRELATION, ERRORS, Numbers, numbers
from ptt.report.participants import participants_blocks
from ptt.report.quality import of_subjects, quality_blocks, timing_blocks
from ptt.report.radar import cohort_noncontact_blocks
from ptt.report.subject import SIMULATED
from ptt.tables import SUMMARY_COLUMNS
from sensors.beats import tally
from sensors.findings import counted

if TYPE_CHECKING:
    from ptt.cohort import Cohort

MOST_ROWS = 80
MOST_EXCLUSIONS = 20


def cohort_report(cohort: Cohort) -> Document:
    study, related = cohort.study, bool(cohort.pressure.subjects)
    quoted = of_subjects(cohort, "quoted", SUMMARY_COLUMNS)
    medians = _medians(quoted)
    groups = {
        "included": [o.subject for o in cohort.outcomes if not o.exclusion],
        "excluded": [o.subject for o in cohort.outcomes if o.exclusion],
    }
    exclusions = _table("exclusions", "Excluded subjects.", cohort.tables["exclusions"], MOST_EXCLUSIONS)
    sections = (
        Section("Results", _results(cohort, medians)),
        Section("Findings", _findings(cohort)),
        Section("Participants", (*participants_blocks(study, groups), *pressure_levels(cohort))),
        Section("Exclusions", (subject_flow(cohort), *exclusions)),
        Section("Signal quality", quality_blocks(cohort)),
        Section("Timing audit", timing_blocks(cohort)),
        Section("PAT = PEP + PTT", cohort_split_blocks(cohort)),
        Section("Continuous PTT", cohort_continuous_blocks(cohort)),
        Section("Noncontact study", cohort_noncontact_blocks(cohort)),
        Section("Intervals against pressure", _association(cohort) if related else ()),
        Section("Estimating pressure", _estimation(cohort) if related else ()),
        Section("Methods", _methods(cohort, quoted)),
        Section("Limitations", limitations(study.settings, quoted, with_pressure=related)),
    )
    counts: Numbers = {(name,): f"{len(ids):,}" for name, ids in {"subjects": cohort.outcomes, **groups}.items()}
    notice = SIMULATED if study.simulated else ""
    return Document(cohort.title, notice, tuple(s for s in sections if s.blocks), counts | _numbers(cohort, medians))


def _numbers(cohort: Cohort, medians: pd.DataFrame) -> Numbers:
    found = numbers(medians, ["interval"], {"subjects": 0, "median_ms": 1, "lowest_ms": 1, "highest_ms": 1})
    if cohort.pressure.subjects:
        scopes = _quoted(cohort, "correlations", cohort.pressure.pressures).query("scope != 'subject'")
        scores = _quoted(cohort, "accuracy", cohort.pressure.pressures)
        scores = scores[scores["model"] == cohort.study.settings.pressure.model]
        found |= numbers(scopes, ["interval", "pressure", "scope"], CORRELATION)
        found |= numbers(scores, ["interval", "pressure"], ERRORS)
    return found


def _quoted(cohort: Cohort, name: str, pressures: tuple[str, ...] = ("sbp", "dbp")) -> pd.DataFrame:
    """A table's rows for each interval's own fiducial and the main pressures."""
    table = cohort.tables[name]
    pressures = tuple(p for p in pressures if p in cohort.pressure.pressures) or cohort.pressure.pressures[:1]
    quoted = table.set_index(["interval", "fiducial"]).index.isin([feature[:2] for feature in cohort.pressure.quoted])
    return table[quoted & table["pressure"].isin(pressures)].drop(columns="fiducial")


def _table(name: str, caption: str, rows: pd.DataFrame, most: int = MOST_ROWS) -> list[Block]:
    more = f" The first {most} of {len(rows):,} rows; {name}.csv has all." if len(rows) > most else ""
    return [Table(name, caption + more, rows[:most])] if len(rows) else []


def _some(count: int) -> str:
    return f"{count:,}" if count else "none"


def _results(cohort: Cohort, medians: pd.DataFrame) -> tuple[Block, ...]:
    excluded, paired = len(cohort.tables["exclusions"]), len(cohort.pressure.subjects)
    blocks: list[Block] = [
        f"Of {counted(len(cohort.outcomes), 'subject')}, {_some(excluded)} had to be excluded, and {_some(paired)} had "
        "intervals joined to a reference pressure."
    ]
    if len(medians):
        blocks.append(" ".join(map(_median_sentence, medians.to_dict("records"))))
    scores, model = _quoted(cohort, "accuracy", ("sbp",)), cohort.study.settings.pressure.model
    for row in _quoted(cohort, "correlations", ("sbp",)).query("scope == 'within' and r.notna()").to_dict("records"):
        sentence = (
            f"Within subjects, {row['interval']} correlated with {row['pressure'].upper()} at r = {row['r']:.2f} "
            f"(95% interval {row['ci_low']:.2f} to {row['ci_high']:.2f})."
        )
        for score in scores[(scores["interval"] == row["interval"]) & (scores["model"] == model)].to_dict("records"):
            sentence += (
                f" Its {model} model erred by {score['mad_mmhg']:.1f} mmHg on average, against "
                f"{score['baseline_mad_mmhg']:.1f} for repeating the calibration, and "
                f"{'beat' if score['beats_baseline'] else 'was not shown to beat'} that baseline."
            )
        blocks.append(sentence)
    caption = "The median and range of the subjects' median intervals, with any device's delay left in."
    return (*blocks, *_table("intervals", caption, medians))


def _findings(cohort: Cohort) -> tuple[Block, ...]:
    own = cohort.tables["findings"].query("subject != ''")
    rows = [
        (code, found["subject"].nunique(), tally(found.drop_duplicates(["subject", "where"])["where"].to_numpy()))
        for code, found in own.groupby("code")
    ]
    counts = pd.DataFrame(sorted(rows, key=lambda row: -row[1]), columns=["finding", "subjects", "where"])
    caption = "How many subjects have each finding, in all and by channel or interval. Their own reports explain them."
    blocks: tuple[Block, ...] = (
        *cohort.findings,
        *([Table("finding_counts", caption, counts)] if len(counts) else []),
    )
    return blocks or ("Nothing was found that affects the results.",)


def _medians(quoted: pd.DataFrame) -> pd.DataFrame:
    measured = quoted[quoted["beats"] > 0]
    rows = measured.assign(trusted=[trust.startswith("level") for trust in measured["trust"]])
    return (
        rows.groupby(["interval", "fiducial"], sort=False)
        .agg(
            subjects=("beats", "size"),
            level_trusted=("trusted", "sum"),
            median_ms=("median_ms", "median"),
            lowest_ms=("median_ms", "min"),
            highest_ms=("median_ms", "max"),
        )
        .round(1)
        .reset_index()
    )


def _median_sentence(row: Mapping[Hashable, Any]) -> str:
    doubted = row["subjects"] - row["level_trusted"]
    return (
        f"Interval {row['interval']} had a median of {row['median_ms']:,.1f} ms over "
        + counted(row["subjects"], "subject")
        + f", though a device or a clock affects its level in {doubted:,} of them" * bool(doubted)
        + "."
    )


def _association_figures(cohort: Cohort) -> tuple[Block, ...]:
    if cohort.tables["correlations"].query("scope == 'subject'")["r"].isna().all():
        # With a cuff reading or two each, there is only the picture between subjects.
        return tuple(
            Picture(
                f"by_subject_{k}" if k > 1 else "by_subject",
                "Each colour is a subject.",
                figures.by_subject(cohort, feature.interval),
            )
            for k, feature in enumerate(cohort.pressure.quoted, 1)
        )
    return (
        Picture("by_subject", "Each colour is a subject, with that subject's own line.", figures.by_subject(cohort)),
        Picture(
            "correlation_boxes",
            "The subjects' correlations: median, quartiles, and the range of all but outliers.",
            figures.correlation_boxes(cohort),
        ),
        Picture(
            "correlation_spread",
            "The subjects' correlations: how they are spread, against how far pressure ranged, and with the "
            "interval shifted in time.",
            figures.correlation_spread(cohort),
        ),
    )


def _association(cohort: Cohort) -> tuple[Block, ...]:
    two = dict.fromkeys(["r", "ci_low", "ci_high", "rho", "r_first", "r_second", "z_difference", "vif"], 2)
    scopes = _quoted(cohort, "correlations").query("scope != 'subject' and r.notna()")
    comparisons = cohort.tables["comparisons"].query("subjects > 1")
    return (
        *_table(
            "correlations",
            "Pearson's r with its 95% interval, and Spearman's rho. Only the within-subject rows say whether an "
            "interval follows one person's pressure.",
            scopes[["interval", "pressure", "scope", "r", "ci_low", "ci_high", "p", "rho", "n"]].round(two),
        ),
        *_association_figures(cohort),
        *_table(
            "comparisons",
            "Intervals compared in the same subjects: their mean correlations, and the paired difference in "
            "Fisher's z.",
            comparisons[comparisons["pressure"] == cohort.pressure.pressures[0]].round(two),
        ),
        *_table(
            "confounders",
            "Each subject's slope (mmHg/ms) and correlation, regressed on who the subject is.",
            _quoted(cohort, "confounders", ("sbp",))
            .loc[lambda rows: rows["interval"] == cohort.pressure.quoted[0].interval]
            .round(two),
        ),
    )


def _estimation(cohort: Cohort) -> tuple[Block, ...]:
    model, scores = cohort.study.settings.pressure.model, _quoted(cohort, "accuracy")
    if scores.empty:
        return ("No subject has enough readings for a model to be both calibrated and scored.",)
    grades = _quoted(cohort, "grades")
    grades = grades[(grades["model"] == model) & (grades["interval"] == cohort.pressure.quoted[0].interval)]
    cautions = {"too_few_subjects": "too few subjects", "too_little_change": "too little pressure change"}
    caution = ["; ".join(words for key, words in cautions.items() if row[key]) for row in grades.to_dict("records")]
    columns = [
        "interval",
        "pressure",
        "me_mmhg",
        "sde_mmhg",
        "mad_mmhg",
        "baseline_mad_mmhg",
        "beats_baseline",
        "trend_agreement",
    ]
    return (
        *_table(
            "accuracy",
            f"Errors of the {model} model on rows that did not calibrate it: {ERROR_TERMS}. The baseline only "
            "repeats the calibration's mean pressure. Trend agreement is the share of changes over 5 mmHg that are "
            "followed in sign.",
            scores.loc[scores["model"] == model, columns].round({"trend_agreement": 2}),
        ),
        Picture(
            "gains",
            "Each model's gain over the baseline, with its 95% interval over subjects. The one_point model's "
            "baseline repeats that one point. The published model (Lee 2019) is given the mean of the very "
            "pressures that score it, and so is its baseline.",
            figures.gains(cohort),
        ),
        Picture("agreement", "Estimate against reference, and the Bland-Altman plot.", figures.agreement(cohort)),
        *_table(
            "grades",
            f"The {model} model against the standards' numerical limits, which is not a validation. Pressure "
            f"changed too little when the baseline itself meets {CRITERION_1}.",
            grades[["interval", "pressure", "standard", "grade", "baseline_grade"]].assign(caution=caution),
        ),
    )


def _methods(cohort: Cohort, quoted: pd.DataFrame) -> tuple[Block, ...]:
    settings, ran = cohort.study.settings, set(quoted["interval"])
    intervals = {name: interval for name, interval in settings.intervals.items() if name in ran}
    blocks = channel_methods(o.tables["methods"] for o in cohort.outcomes if not o.exclusion)
    blocks += [*interval_methods(intervals, quoted), *continuous_methods(intervals)]
    if cohort.pressure.subjects:
        blocks += pressure_methods(cohort.study.settings.pressure)
        fewest = settings.pressure.fewest_pairs
        blocks.append(
            f"Subjects with fewer than {fewest:,} pairs were excluded. "
            * (fewest > 1)
            + "The within-subject correlation centres each subject on that subject's own means. The "
            "between-subject one is of those means, and the pooled one of all rows, with a jackknife over "
            "subjects. A model beats the baseline when the 95% interval, over subjects, of its gain in mean "
            "absolute error lies above zero. The standards' limits were taken from review articles."
        )
    return tuple(blocks)
