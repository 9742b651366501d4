"""The `ptt` command. The analysis is imported inside each command, so that --help answers at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from sensors.errors import InputError

app = typer.Typer(
    help="Pulse transit time, from recordings to reports.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
StudyPath = Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study file.", show_default=False)]


@contextmanager
def _short_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None


@app.command()
def run(
    study: StudyPath,
    subject: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this subject. May be repeated.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where results go, in place of reports/NAME.")] = None,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the tables, but no figure or document.")
    ] = False,
    jobs: Annotated[int | None, typer.Option(metavar="N", min=1, help="How many subjects to run at once.")] = None,
) -> None:
    """Analyse a study's subjects, and write their results."""
    from tqdm import tqdm

    from ptt.cohort import run_subjects, save_cohort
    from ptt.study import load_study
    from sensors.findings import counted

    with _short_errors():
        loaded = load_study(study)
        subjects = list(dict.fromkeys(loaded.subject(wanted).id for wanted in subject or loaded.subjects))
        running = run_subjects(loaded, subjects, out, report=not no_report, jobs=jobs)
        outcomes = list(tqdm(running, total=len(subjects), unit="subject", leave=False, disable=None))
        if not subject:
            save_cohort(loaded, outcomes, out)
    failed = [outcome for outcome in outcomes if outcome.failed]
    done = counted(len(outcomes) - len(failed), "simulated subject" if loaded.simulated else "subject")
    findings = counted(sum(len(outcome.findings) for outcome in outcomes), "finding")
    typer.echo(f"Analysed {done}, with {findings}. Results are in {loaded.folder(out)}.")
    for outcome in failed:
        typer.echo(f"Subject {outcome.subject} failed: {outcome.exclusion}", err=True)
    raise typer.Exit(bool(failed))


@app.command()
def check(study: StudyPath) -> None:
    """Check a study file, and that every recording can be read. Nothing is analysed."""
    from ptt.reading import read_signals
    from ptt.study import load_study

    with _short_errors():
        loaded = load_study(study)
    failed = False
    for subject in loaded.subjects:
        try:
            results = read_signals(loaded.subject(subject))
        except InputError as error:
            typer.echo(f"Subject {subject} failed: {error}", err=True)
            failed = True
            continue
        channels = [f"{name} {s.duration_s:,.1f} s at {s.rate_hz:.5g} Hz" for name, s in results.signals.items()]
        typer.echo(f"{results.subject.title}: {'; '.join(channels)}")
        for finding in results.findings:
            typer.echo(f"  {finding.code} {finding.where}: {finding.message}")
    raise typer.Exit(failed)
