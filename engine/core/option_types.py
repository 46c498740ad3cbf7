"""The types of value that an option can hold. Each takes Python values, and text as typed on a command line."""

import math
import numbers
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import TexloomError, suggestion
from .limits import MAX_SIDE, MIN_SIDE
from .material import Material

Opener = Callable[[Any, bool], Material]
"""Opens a front door's reference to a picture. The flag asks for raw data in place of colour."""


class OptionType(ABC):
    """The values that an option allows, and how they are parsed and described."""

    @abstractmethod
    def parse(self, name: str, value: Any) -> Any:
        """Return the value in its normal form, or raise an error that names the option, the value and the range."""

    @abstractmethod
    def describe(self) -> str:
        """Return the values that are allowed, as a phrase."""

    def opened(self, value: Any, open_picture: Opener) -> Any:
        """Return the value with any reference to a picture replaced by the picture."""
        return value

    def refusal(self, name: str, value: Any) -> TexloomError:
        """Return the error to raise for a value that is not allowed."""
        return TexloomError(f"'{name}' cannot be {_shown(value)}. Use {self.describe()}.")


@dataclass(frozen=True)
class Number(OptionType):
    """A real number from `low` to `high`, both included."""

    low: float
    high: float

    def parse(self, name: str, value: Any) -> float:
        """Return the value as a float, if it is in range."""
        number = as_number(value)
        if number is None or not self.low <= number <= self.high:
            raise self.refusal(name, value)
        return number

    def describe(self) -> str:
        """Return the range as a phrase."""
        return f"a number from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Length(Number):
    """A length in metres. Blender shows it in the scene's units."""


@dataclass(frozen=True)
class Whole(OptionType):
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int

    def parse(self, name: str, value: Any) -> int:
        """Return the value as an int, if it is whole and in range."""
        number = as_number(value)
        if number is None or not self.low <= number <= self.high or not number.is_integer():
            raise self.refusal(name, value)
        return int(number)

    def describe(self) -> str:
        """Return the range as a phrase."""
        return f"a whole number from {self.low} to {self.high}"


@dataclass(frozen=True)
class PixelLength(Whole):
    """A length or a position in pixels, which must shrink with the inputs when a preview shrinks those."""

    high: int = MAX_SIDE

    def scaled(self, value: int, zoom: float) -> int:
        """Return the length times `zoom`, but no less than `low`."""
        return max(self.low, round(value * zoom))


@dataclass(frozen=True)
class Switch(OptionType):
    """A value that is either true or false."""

    def parse(self, name: str, value: Any) -> bool:
        """Return the value as a bool. Numbers and text are refused."""
        if not isinstance(value, bool | np.bool_):
            raise self.refusal(name, value)
        return bool(value)

    def describe(self) -> str:
        """Return the two values as a phrase."""
        return "true or false"


@dataclass(frozen=True)
class Choice(OptionType):
    """One of a fixed list of names."""

    choices: Mapping[str, str]
    """Each name with its help. Add new ones at the end: a .blend file stores the position."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What Blender shows in place of the names that come from papers or from the code."""

    def parse(self, name: str, value: Any) -> str:
        """Return the name in lower case, or raise an error that offers the nearest one."""
        if not isinstance(value, str) or value.lower() not in self.choices:
            raise TexloomError(f"'{name}' cannot be {_shown(value)}. {suggestion(value, self.choices)}")
        return value.lower()

    def describe(self) -> str:
        """Return a phrase that lists the names."""
        return f"one of {', '.join(self.choices)}"


@dataclass(frozen=True)
class Size(OptionType):
    """A width and a height in pixels, from one number, a pair, or text such as 2048x1024."""

    def parse(self, name: str, value: Any) -> tuple[int, int]:
        """Return the width and the height. One number gives a square."""
        parts = re.split("[xX×,]", value) if isinstance(value, str) else _listed(value)
        if len(parts) in (1, 2):
            with suppress(TexloomError):
                side = Whole(MIN_SIDE, MAX_SIDE)
                return side.parse(name, parts[0]), side.parse(name, parts[-1])
        raise self.refusal(name, value)

    def describe(self) -> str:
        """Return the forms and the range as a phrase."""
        return f"a side such as 2048 or a width and height such as 2048x1024, each from {MIN_SIDE} to {MAX_SIDE} px"


@dataclass(frozen=True)
class Picture(OptionType):
    """An image or a material that an option holds."""

    data: bool = True
    """A mask or other raw data, which no colour conversion may touch."""

    def parse(self, name: str, value: Any) -> Material:
        """Return a material as it is, and an array as a material that is named after the option."""
        if not isinstance(value, Material | np.ndarray):
            raise self.refusal(name, value)
        return value if isinstance(value, Material) else Material(value, name=name)

    def opened(self, value: Any, open_picture: Opener) -> Any:
        """Return the picture that a path or a mapping refers to, and any other value as it is."""
        return open_picture(value, self.data) if isinstance(value, str | os.PathLike | Mapping) else value

    def describe(self) -> str:
        """Return "an image"."""
        return "an image"


@dataclass(frozen=True)
class Factor(OptionType):
    """A share from 0 to 1 for each pixel: one number, the name of a pattern, or a picture."""

    patterns: Mapping[str, str]
    """Each name with its help. Add new ones at the end: a .blend file stores the position."""

    def parse(self, name: str, value: Any) -> float | str | Material:
        """Return a picture as a material, a pattern's name in lower case, or else a float."""
        if isinstance(value, Material | np.ndarray):
            return Picture().parse(name, value)
        if isinstance(value, str) and value.lower() in self.patterns:
            return value.lower()
        number = as_number(value)
        if number is None or not 0 <= number <= 1:
            raise self.refusal(name, value)
        return number

    def opened(self, value: Any, open_picture: Opener) -> Any:
        """Return a number or a pattern's name as it is, and open anything else as a picture."""
        if isinstance(value, str) and (value.lower() in self.patterns or as_number(value) is not None):
            return value
        try:
            return Picture().opened(value, open_picture)
        except TexloomError:
            if not isinstance(value, str) or not re.fullmatch(r"[\w-]*", value):
                raise
            raise TexloomError(
                f"'{value}' is no pattern or image. {suggestion(value, self.patterns)} "
                "Or give a number from 0 to 1, or an image."
            ) from None

    def describe(self) -> str:
        """Return a phrase that lists the three forms."""
        return f"a number from 0 to 1, an image, or one of {', '.join(self.patterns)}"


@dataclass(frozen=True)
class Bearing(OptionType):
    """A direction in a picture, in degrees counterclockwise from its right, or a word in place of one."""

    patterns: Mapping[str, str]
    """Each word with its help. Add new ones at the end: a .blend file stores the position."""

    def parse(self, name: str, value: Any) -> float | str:
        """Return a word in lower case, or else degrees from 0 to under 360."""
        if isinstance(value, str) and value.lower() in self.patterns:
            return value.lower()
        number = as_number(value)
        if number is None or abs(number) > 360:
            raise self.refusal(name, value)
        return number % 360

    def describe(self) -> str:
        """Return the range and the words as a phrase."""
        return f"degrees from -360 to 360, or one of {', '.join(self.patterns)}"


@dataclass(frozen=True)
class Several(OptionType):
    """Any number of values of one type. A lone value counts as one."""

    each: OptionType

    def parse(self, name: str, value: Any) -> tuple[Any, ...]:
        """Return a tuple of the values, each parsed by its own type."""
        return tuple(self.each.parse(name, item) for item in _listed(value))

    def opened(self, value: Any, open_picture: Opener) -> Any:
        """Return a list of the values with their pictures opened, or None for None."""
        return None if value is None else [self.each.opened(item, open_picture) for item in _listed(value)]

    def describe(self) -> str:
        """Return the phrase for one value, with "or several" added."""
        return f"{self.each.describe()}, or several"


def as_number(value: Any) -> float | None:
    """Return the finite number that a value or its text stands for, or None."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _listed(value: Any) -> list[Any]:
    """Return the items of a list, a tuple or a vector. Anything else is a list of one."""
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return list(value) if is_list else [value]


def _shown(value: Any) -> str:
    """Return a value as an error message quotes it."""
    return "an array" if isinstance(value, np.ndarray) else repr(value)[:80]
