"""A measured figure, with its target if it has one."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    _: KW_ONLY
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        """A value that is not a number misses any target."""
        low_enough = self.at_most is None or self.value <= self.at_most
        high_enough = self.at_least is None or self.value >= self.at_least
        return not (low_enough and high_enough)

    def __str__(self) -> str:
        line = f"{self.name:<76} {self.value:>9.4g}"
        bounds = {"at least": self.at_least, "at most": self.at_most}
        target = ", ".join(f"{words} {bound:.4g}" for words, bound in bounds.items() if bound is not None)
        if not target:
            return line
        return f"{line}  {'MISSED' if self.missed else 'ok':<6}  {target}"
