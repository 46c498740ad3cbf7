"""Progress reports, which are also the points at which a tool can be cancelled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

Listener = Callable[[float, str], object]
"""Called with the finished share, 0 to 1, and the current step. It may raise `Cancelled`."""


@dataclass(frozen=True)
class Progress:
    """A slice of the whole bar. A step reports 0 to 1 without knowing how large its slice is."""

    listener: Listener | None = None
    start: float = 0.0
    end: float = 1.0
    step: str = ""

    def report(self, done: float) -> None:
        """Tell the listener that the share `done` of this slice is finished. The listener may raise `Cancelled`."""
        if self.listener is not None:
            self.listener(self._at(done), self.step)

    def part(self, start: float, end: float, step: str = "") -> "Progress":
        """Announce a step that fills `start` to `end` of this slice, and return its own slice."""
        part = replace(self, start=self._at(start), end=self._at(end), step=step or self.step)
        part.report(0.0)
        return part

    def nth(self, index: int, count: int) -> "Progress":
        """Announce step number `index` of `count` equal ones, and return its slice."""
        return self.part(index / count, (index + 1) / count)

    def _at(self, done: float) -> float:
        """Return the share of the whole bar for a share of this slice."""
        return self.end if done >= 1 else self.start + (self.end - self.start) * done


SILENT = Progress()
