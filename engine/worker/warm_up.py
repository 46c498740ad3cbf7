"""Compiling the kernels ahead of the first click."""

from contextlib import suppress

from ..core.errors import Cancelled
from .running_job import RunningJob
from .trials import all_trials


def warm_up(job: RunningJob[bool]) -> None:
    """Run every trial and then publish True, but give way as soon as there is real work to do.

    The job's further compilers work through the same trials from the other end.
    """

    def give_way(*_: object) -> None:
        if job.others_wait():
            raise Cancelled("Cancelled.")

    job.before_compiling = give_way
    with suppress(Cancelled):
        for trial in all_trials():
            give_way()
            trial.run(give_way)
        job.publish(True)
