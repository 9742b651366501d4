"""The blood-pressure section of a subject's report, and the methods that the cohort's shares."""

from ptt import figures
from ptt.pressure import tables
from ptt.report.document import Block, Picture, Table
from ptt.results import Results
from ptt.study.pressure import PressureSettings
from sensors.findings import counted

_BASES = {"beat": "beat by beat", "epoch": "by epoch", "cuff": "by cuff reading"}
CORRELATION_COLUMNS = ["interval", "pressure", "r", "ci_low", "ci_high", "p", "rho", "n"]


def pressure_blocks(results: Results) -> tuple[Block, ...]:
    analysis, joined = results.pressure, results.pressure.joined
    blocks: list[Block] = []
    if not results.intervals and not analysis.phases:
        return ()
    if joined is None:
        blocks.append("There is no reference pressure, so nothing can be said of how the intervals follow it.")
    elif results.intervals:
        removed = ", ".join(f"{gate} {count:,}" for gate, count in analysis.gates.items() if count)
        blocks.append(
            f"The intervals were joined {_BASES[joined.basis]} to {joined.reference}, which gave {counted(joined.pairs, 'pair')}. "
            + (f"Rows removed by gates: {removed}." if removed else "The gates removed no row.")
        )
    if analysis.phases or (joined and results.intervals):
        blocks.append(
            Picture(
                "protocol",
                "Pressure and intervals over time. Any phases are shaded in turn.",
                figures.protocol(results),
            )
        )
    if analysis.phases:
        summary = analysis.phase_summary.assign(
            cell=[
                f"{m:.1f} ({c:+.1f})".replace(" (+nan)", "").replace("nan", "\N{EN DASH}")
                for m, c in analysis.phase_summary[["median", "change"]].to_numpy()
            ]
        )
        wide = summary.pivot(index="measure", columns="phase", values="cell").loc[
            summary["measure"].unique(), summary["phase"].unique()
        ]
        blocks.append(
            Table(
                "phases",
                "Medians in each phase, and their change from the first.",
                wide.reset_index(allow_duplicates=True),
            )
        )
    if analysis.associations:
        quoted = tables.correlations(results, every_fiducial=False)[CORRELATION_COLUMNS]
        caption = (
            "Pearson's r with its 95% interval and p, which allow for the dependence between beats, and Spearman's rho."
        )
        blocks += [
            Table("correlations", caption, quoted.round(dict.fromkeys(("r", "ci_low", "ci_high", "rho"), 2))),
            Picture(
                "against_pressure",
                "Pressure against each interval, and their correlation at each lag.",
                figures.against_pressure(results),
            ),
        ]
    if len(analysis.best):
        caption = "The interval and fiducial that follow each pressure most closely. p allows for the number searched."
        blocks.append(Table("best_methods", caption, tables.best_methods(results).round({"r": 2, "rho": 2})))
    scores = tables.accuracy(results)
    scores = scores[
        (scores["model"] == results.subject.settings.pressure.model) & scores["pressure"].isin(["sbp", "dbp", "map"])
    ]
    if len(scores):
        caption = (
            f"Errors of the {results.subject.settings.pressure.model} model after its calibration. It is of use only where its "
            "MAD is below that of the baseline, which repeats the calibration's mean pressure."
        )
        blocks.append(Table("accuracy", caption, scores.drop(columns=["fiducial", "model", "outside_share"])))
    if len(scores) or len(analysis.applied):
        caption = "Estimated pressure. Crosses lie outside the calibrated range of the interval."
        blocks.append(Picture("estimates", caption, figures.estimates(results)))
    return tuple(blocks)


def pressure_methods(settings: PressureSettings) -> list[Block]:
    smoothing = (
        f" Intervals and pressures were smoothed over {settings.smoothing_s:g} s." if settings.smoothing_s else ""
    )
    height = (
        f" The reference was corrected for lying {settings.reference_height_cm:g} cm above the heart."
        if settings.reference_height_cm
        else ""
    )
    again = (
        f" Offsets were reset every {settings.recalibrate_every_s:g} s, on rows that were not scored."
        if settings.recalibrate_every_s
        else ""
    )
    return [
        f"Rows were gated as in Lee et al. (J Clin Med, 2019), with the limits in provenance.json.{height}{smoothing} Because "
        "neighbouring beats are not independent, confidence intervals and p-values came from random halves of the "
        "series' cosine components. Calibration curves (Mukkamala 2015, equations 10 to 12) were fitted by least squares "
        f"to the first {settings.calibration_share:.0%} of each subject's time, and scored on the rest.{again}"
    ]
