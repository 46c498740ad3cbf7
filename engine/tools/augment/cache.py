"""What the last result was made from, so that a new strength repeats none of the slow steps."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


class StepCache:
    """Holds what is recalled between two calls of `prune`, and lets all else go."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._used: set[Hashable] = set()
        self._image_key: Hashable = None

    def begin(self, image_key: Hashable) -> None:
        """Start on a result. Another subject frees the memory now, before the new work needs it."""
        if image_key != self._image_key:
            self._kept = {}
        self._image_key, self._used = image_key, set()

    def get(self, key: Hashable, make: Callable[[], Outcome]) -> Outcome:
        """`key` names the step and all that it reads, besides the subject."""
        if key not in self._kept:
            self._kept[key] = make()
        self._used.add(key)
        return self._kept[key]

    def prune(self) -> None:
        self._kept = {key: self._kept[key] for key in self._used}
