"""A batch from start to end: check, skip what is finished, run the rest, and sum up."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import click

from ..core.errors import TexloomError
from ..files.staging import cause_and_cure, staged
from .clashes import refuse_clashes
from .cluster import run_on_cluster
from .contact_sheet import page
from .job_file import read_jobs
from .ledger import Entry
from .local import run_locally


def run_batch(file: Path, workers: int | None, scheduler: str | None, only_check: bool, quiet: bool) -> bool:
    """Run the unfinished jobs of a file, write the contact sheet, and return whether none failed.

    With `only_check`, the jobs are checked and listed, and none is run.
    """

    def say(line: str) -> None:
        if not quiet:
            click.echo(line)

    jobs = read_jobs(file)
    refuse_clashes(jobs)
    ledger, sheet = file.absolute().with_name(f".{file.name}.done"), file.with_suffix(".results.html")
    entries = [Entry.of(job, ledger) for job in jobs]
    outcomes = {n: outcome for n, job in enumerate(jobs) if (outcome := entries[n].finished(job))}
    todo = {n: (job, entries[n]) for n, job in enumerate(jobs) if n not in outcomes}
    skipped = len(outcomes)
    if only_check:
        say("".join(f"To do: {job.label}\n" for job, _ in todo.values()) + f"{len(todo)} to do, {skipped} unchanged.")
        return True

    with _writing_beside(file):
        ledger.mkdir(exist_ok=True)
    with closing(run_on_cluster(todo, scheduler, _warn) if scheduler else run_locally(todo, workers)) as endings:
        for count, (n, outcome) in enumerate(endings, 1):
            outcomes[n] = outcome
            say(f"[{count}/{len(todo)}] {'Failed' if outcome.error else 'Finished'} {jobs[n].label}")
            for warning in outcome.warnings:
                _warn(f"In {jobs[n].label}: {warning}")

    in_order = [(job, outcomes[n]) for n, job in enumerate(jobs)]
    failures = [f"Error in {job.label}: {outcome.error}" for job, outcome in in_order if outcome.error]
    for failure in failures:
        click.echo(failure, err=True)
    summary = f"{len(todo) - len(failures)} finished, {skipped} skipped as unchanged, {len(failures)} failed."
    with _writing_beside(file), staged(sheet.parent) as scratch:
        (scratch / sheet.name).write_text(page(file.name, summary, in_order), "utf-8", "replace")
    say(f"{summary} See {sheet}")
    return not failures


def _warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


@contextmanager
def _writing_beside(file: Path) -> Iterator[None]:
    """Word any fault of the disk as one in writing beside the job file."""
    try:
        yield
    except OSError as error:
        raise TexloomError(
            f"Cannot write the record and the contact sheet beside '{file}': {cause_and_cure(error)}"
        ) from None
