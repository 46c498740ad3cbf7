"""Every tool on odd inputs, with options at their ends: the outcome is a sound result or our own error.

Cases are drawn from the option declarations, so a new option is covered at once. TEXLOOM_CASES asks for more of them.
"""

import os
from itertools import islice
from random import Random

import numpy as np
import pytest
from made_up import brick_wall, grain, normals_of

import texloom
from benchmarks import kinds
from texloom.core import option_types
from texloom.core.progress import SILENT
from texloom.tools import TOOLS
from texloom.tools.grow.methods import METHODS

CASES = int(os.environ.get("TEXLOOM_CASES", 8))
SHAPES = [(16, 16), (17, 31), (16, 150), (131, 16), (33, 32), (47, 61), (64, 64), (97, 83), (160, 200)]
STONES = {draw.__name__: np.tile(draw(0)[::3, ::3], (1, 2, 1)) for draw in (kinds.cobbles, kinds.pebbles)}
CONTENTS = {
    "grain": lambda g: g,
    "flat": lambda g: np.full_like(g, 0.4),
    "black": np.zeros_like,
    "white": np.ones_like,
    "two tones": np.rint,
    "bright": lambda g: np.exp(25 * (g - 0.5)).clip(0, 500),
    "signed": lambda g: 4000 * (g - 0.5),
    "faint": lambda g: 0.5 + 1e-6 * g,
    "one spark": lambda g: 100 * (g == g.max()),
    "stripes": lambda g: np.indices(g.shape)[1] // 3 % 2,
    "checks": lambda g: np.indices(g.shape)[:2].sum(axis=0) % 2,
    "dots": lambda g: 30 * np.sin(np.indices(g.shape)[:2] / 2.1).prod(axis=0) + g,
    "ramp": lambda g: np.indices(g.shape)[0] / len(g),
    "bricks": lambda g: brick_wall(max(*g.shape, 16), 8, (16,), 2)[: len(g), : g.shape[1], :1] + 0 * g,
    "cobbles": lambda g: STONES["cobbles"][: len(g), : g.shape[1], :1] + 0 * g,
    "pebbles": lambda g: STONES["pebbles"][: len(g), : g.shape[1], :1] + 0 * g,
    "a line": lambda g: g * (abs(np.indices(g.shape)[1] - np.indices(g.shape)[0] / 3 - 20) > 1),
}
# The far ends of these ask for more results than a test can wait for. `test_faults` covers their refusal.
SMALL = {"count": [1, 2], "udim": [(1, 1), (2, 1)], "size": [(16, 16), (17, 93), (200, 16), (75, 64)]}


def pixels(random, shape, channels):
    content = CONTENTS[random.choice(["grain"] * 4 + list(CONTENTS))]
    noise = grain(shape[0] + 1, shape[1], channels, random.randrange(99))[1:]  # One pixel alone has no spread.
    return content(noise).astype(np.float32)


def material(random):
    shape = random.choice([(1, 1), (2, 300), (15, 15)] if random.random() < 0.05 else SHAPES)
    maps = {"color": pixels(random, shape, random.choice([1, 2, 3, 3, 4]))}
    if random.random() < 0.35 and min(shape) > 1:
        others = {"height": pixels(random, shape, 1), "normal": normals_of(pixels(random, shape, 1)[..., 0])}
        maps |= others | {"wetness": pixels(random, shape, random.randint(1, 4))}
        maps = dict(random.sample(sorted(maps.items()), random.randint(1, 4)))
    if "color" in maps and maps["color"].shape[2] in (2, 4):
        maps["color"][..., -1] = maps["color"][..., -1].clip(0, 1)
    in_range = all(values.min() >= 0 and values.max() <= 1 for values in maps.values())
    return texloom.Material(maps, dict.fromkeys([*maps, "alpha"], random.choice([8, 16, 32]) if in_range else 32))


def mask(random):
    values = pixels(random, random.choice([(1, 1), *SHAPES]), random.choice([1, 3]))
    if random.random() < 0.6:
        values[:] = 0
        values[random.choice([np.s_[:5, :7], np.s_[6:11, 6:11], np.s_[:, -1:], np.s_[1:]])] = 1
    return texloom.Material(values)


def extreme(random, name, declared_type):
    if name in SMALL:
        return random.choice(SMALL[name])
    if name == "box":
        return random.choice(
            [(0, 0, 1, 1), (3, 3, 14, 14), (0, 0, declared_type.each.high, declared_type.each.high), (900, 0, 999, 9)]
        )
    match declared_type:
        case option_types.Number() | option_types.Whole():
            return random.choice([declared_type.low, declared_type.high])
        case option_types.Switch():
            return random.random() < 0.5
        case option_types.Choice():
            return random.choice(list(declared_type.choices))
        case option_types.Picture():
            return mask(random) if declared_type.data else material(random)
        case option_types.Factor():
            return random.choice([0, 1, 0.5, mask(random), *declared_type.patterns])
        case option_types.Bearing():
            return random.choice([0, 360, -123, *declared_type.patterns])
        case option_types.Several():
            return [
                extreme(random, "", declared_type.each)
                for _ in range(2 if name == "offset" else random.choice([1, 1, 2]))
            ]
    raise AssertionError(f"no extremes are known for {declared_type}")


def drawn(random, tool, fixed):
    declarations = tool.options.declarations()
    given = {"size": random.choice(SMALL["size"])} if tool.name == "grow" else {}
    free = [name for name, declared in declarations.items() if name not in fixed and declared.matters(fixed.get)]
    for name in random.sample(free, random.randint(0, 4)):
        given[name] = extreme(random, name, declarations[name].type)
    numbers = [2, 2, 3] if tool.name == "hybrid" else [1, 1, 1, 2]
    inputs = {
        wanted.name: [material(random) for _ in range(random.choice(numbers) if wanted.several else 1)]
        for wanted in tool.inputs
    }
    return inputs, given | fixed


def expected_size(tool, inputs, options):
    first = next(iter(inputs.values()))[0]
    if tool.name in ("mend", "augment", "relief") or getattr(options, "own_layout", False):
        return first.size
    if tool.name == "blend" and not options.size and first.size == inputs["b"][0].size:
        return first.size
    return getattr(options, "size", None)


def is_made(tool, fixed, case):
    """Whether the tool took the case on. Whatever it makes must be sound."""
    inputs, given = drawn(Random(f"{tool.name} {fixed} {case}"), tool, fixed)
    print(f"case {case}: {inputs} {given}")
    before = [values.copy() for group in inputs.values() for each in group for values in each.values()]
    try:
        options = tool.options(**given)
        results = list(tool.run(inputs, options, SILENT))
    except texloom.TexloomError as error:
        assert ". " in str(error), "an error names the cause, and then the cure"
        return False
    assert len(results) == len(options.tags)
    for result in results:
        assert result.size == (expected_size(tool, inputs, options) or results[0].size)
        assert all(values.dtype == np.float32 and np.isfinite(values).all() for values in result.values())
    after = [values for group in inputs.values() for each in group for values in each.values()]
    assert all(map(np.array_equal, before, after))
    return True


WAYS = {
    **{f"grow by {method}": (TOOLS["grow"], {"method": method}) for method in METHODS},
    **{name: (tool, {}) for name, tool in TOOLS.items() if name not in ("grow", "cover")},
}


# A material repairs NaN with a warning, which here would hide that a tool made it.
@pytest.mark.filterwarnings("ignore::texloom.TexloomWarning", "error:.*NaN or infinite")
@pytest.mark.parametrize("way", WAYS)
def test_odd_inputs_give_a_sound_result_or_our_own_error(way):
    made = (case for case in range(10 * CASES) if is_made(*WAYS[way], case))
    assert len(list(islice(made, CASES))) == CASES  # Refusals are checked, but do not count.
