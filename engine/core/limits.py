"""How much Texloom takes on. Each check runs before the memory is allocated."""

import warnings
from contextlib import suppress
from pathlib import Path

from .errors import TexloomError
from .material import Material

MIN_SIDE = 16  # Anything smaller has no room for a pyramid or a patch.
MAX_SIDE = 16384  # The largest texture that most graphics cards take.
MAX_COUNT = 10_000  # Enough for any library, and few enough to catch a seed typed in its place.
MAX_PATCHES = 500_000  # A sample of 100 px still grows to 16K.
MAX_SEED = 2**31 - 1  # the largest integer that a Blender property holds
WORKING_BYTES = 300 * 2**20  # What the libraries and small arrays take. More refuses jobs that would just fit.
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def side_seed(seed: int, side: int) -> int:
    """Return the seed for side 0 or 1 of a mixture. The two lie far apart, so that a run of seeds repeats neither."""
    return (seed + side * (MAX_SEED // 2)) % (MAX_SEED + 1)


def free_memory() -> int:
    """Return the bytes that this process can still use, with swap, and within its container's limit."""
    import psutil  # Late, because Blender's own process reads this module too.

    free: int = psutil.virtual_memory().available
    # Windows may have its counters of swap turned off, and a sandbox may lack some.
    with suppress(OSError, RuntimeError), warnings.catch_warnings(action="ignore"):
        free += psutil.swap_memory().free
    with suppress(OSError, ValueError):
        free = min(free, int(_CONTAINER_LIMIT.read_text()))
    return free


def require_memory(needed: float, what: str, cure: str = "Choose a smaller size, or close other programs.") -> None:
    """Raise an error that names `what` and the `cure`, if a large job's `needed` bytes are not free."""
    if needed < WORKING_BYTES:
        return
    free = free_memory()
    if needed + WORKING_BYTES > free:
        raise TexloomError(
            f"{what} needs about {(needed + WORKING_BYTES) / 2**30:.1f} GB of memory, "
            f"and {free / 2**30:.1f} GB is free. {cure}"
        )


def require_few_patches(count: float, bytes_each: int) -> None:
    """Raise an error if there are too many patches to search for in good time, or to hold in memory."""
    cure = "Choose a smaller size, or larger patches from a larger sample."
    if count > MAX_PATCHES:
        raise TexloomError(f"The result needs {count:,.0f} patches, beyond the limit of {MAX_PATCHES:,}. {cure}")
    require_memory(count * bytes_each, f"A result of {count:,.0f} patches", cure)


def require_usable_size(sample: Material) -> None:
    """Raise an error unless both sides of the sample lie from `MIN_SIDE` to `MAX_SIDE`."""
    if not MIN_SIDE <= min(sample.size) <= max(sample.size) <= MAX_SIDE:
        fault = "small" if min(sample.size) < MIN_SIDE else "large"
        raise TexloomError(
            f"The sample '{sample.name}' is too {fault}, at {sample.size[0]}x{sample.size[1]} px. "
            f"Use one with sides from {MIN_SIDE} to {MAX_SIDE} px."
        )
