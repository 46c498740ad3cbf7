"""Keeping the steps of the last result, so that a new strength repeats none of the slow ones."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


class StepCache:
    """This cache holds the outcomes that the last result used, and lets all others go."""

    def __init__(self) -> None:
        """Start with no image and no outcomes."""
        self._kept: dict[Hashable, Any] = {}
        self._used: set[Hashable] = set()
        self._image_key: Hashable = None

    def begin(self, image_key: Hashable) -> None:
        """Start on a result. Another image frees the memory now, before the new work needs it."""
        if image_key != self._image_key:
            self._kept = {}
        self._image_key, self._used = image_key, set()

    def get(self, key: Hashable, make: Callable[[], Outcome]) -> Outcome:
        """Return the cached outcome, or make it. `key` names the step and all that it reads, besides the image."""
        if key not in self._kept:
            self._kept[key] = make()
        self._used.add(key)
        return self._kept[key]

    def prune(self) -> None:
        """Drop every outcome that has not been asked for since `begin`."""
        self._kept = {key: self._kept[key] for key in self._used}
