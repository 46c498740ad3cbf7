"""Options, each declared once as a dataclass field.

Validation, the command-line flag, the Blender property, the recipe and the reference page all read the declaration.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from .errors import TexloomError, suggestion
from .limits import MAX_COUNT, MAX_SEED
from .option_types import Opener, OptionType, Size, Whole


@dataclass(frozen=True)
class Declaration:
    """All that is declared about one option."""

    type: OptionType
    default: Any
    """None means that the tool works the value out, or does without."""
    help: str
    advanced: bool
    only: Mapping[str, tuple[str, ...]]
    """The values that other options must have for this one to matter, such as {"method": ("patches",)}."""
    label: str = ""
    """What Blender's panels call it, where its name would not tell an artist what it does."""
    estimates_maps: bool = False
    """It is the switch that has the tool estimate the maps that a photo lacks, before its own work."""

    @property
    def shown_default(self) -> str:
        """Return the default as one would type it, or "" if there is none to type."""
        if isinstance(self.type, Size) and self.default:
            return "x".join(map(str, self.default))
        return "" if self.default in (None, ()) else str(self.default).lower()

    @property
    def condition(self) -> str:
        """Return `only` as sentences to follow the help, each after a space, or ""."""
        return "".join(f" Only with {name} {', '.join(values)}." for name, values in self.only.items())

    @property
    def summary(self) -> str:
        """Return the help, the values allowed and the default, for the library's docstrings."""
        default = "" if self.default in (None, ()) else f" The default is {self.default!r}."
        return f"{self.help}. Takes {self.type.describe()}.{default}{self.condition}"

    def matters(self, value_of: Callable[[str], Any]) -> bool:
        """Return whether the option has any effect, given the value of each other option by its name."""
        return all(value_of(name) in values for name, values in self.only.items())


def option(
    type: OptionType,
    default: Any,
    help: str,
    *,
    advanced: bool = False,
    only: Mapping[str, tuple[str, ...]] | None = None,
    label: str = "",
    estimates_maps: bool = False,
) -> Any:
    """Return a dataclass field that carries a `Declaration` of these arguments."""
    declared = Declaration(type, default, help, advanced, only or {}, label, estimates_maps)
    return field(default=default, metadata={"declaration": declared})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options that every tool takes. Values are checked and put in their one normal form on creation."""

    seed: int = option(Whole(0, MAX_SEED), 0, "Which variation to make. The same seed gives the same pixels")
    count: int = option(Whole(1, MAX_COUNT), 1, "How many results to make, from consecutive seeds", advanced=True)

    def __post_init__(self) -> None:
        for name, declared in self.declarations().items():
            value = getattr(self, name)
            value = declared.default if value is None else value
            object.__setattr__(self, name, None if value is None else declared.type.parse(name, value))

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Return each option's declaration by its name: the tool's own first, then those that all tools share."""
        shared = {each.name for each in fields(Options)}
        return {each.name: each.metadata["declaration"] for each in sorted(fields(cls), key=lambda f: f.name in shared)}

    @classmethod
    def gather(cls, given: Mapping[str, Any], open_picture: Opener) -> Self:
        """Return checked options from a front door's values. `open_picture` opens its references to pictures."""
        declared = cls.declarations()
        for name in given.keys() - declared.keys():
            raise TexloomError(f"There is no option '{name}'. {suggestion(name, declared)}")
        return cls(**{name: declared[name].type.opened(value, open_picture) for name, value in given.items()})

    @property
    def tags(self) -> list[str]:
        """Return what follows the name in each result's files, such as "_03", or just "" for one result.

        A tool that joins or splits its results overrides this.
        """
        return [f"_{n + 1:0{len(str(self.count))}}" for n in range(self.count)] if self.count > 1 else [""]

    @property
    def udim_tiles(self) -> list[int]:
        """Return the numbers of the UDIM tiles that these options split each result into, if any."""
        return []

    @property
    def seeds(self) -> range:
        """Return the seed of each result."""
        return range(self.seed, self.seed + self.count)
