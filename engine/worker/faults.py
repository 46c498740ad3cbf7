"""Telling the user what went wrong, and what to do about it. This must load even when no library does."""

import errno
import sys
import textwrap
import traceback

from ..core.errors import TexloomError

START_FAILURE_FILE = "failure.txt"
"""The worker writes this in its folder if it cannot start."""
_LIBRARIES = {
    "cv2": "OpenCV",
    "llvmlite": "numba",
    "numba": "numba",
    "numpy": "numpy",
    "OpenImageIO": "OpenImageIO",
    "PIL": "Pillow",
    "scipy": "SciPy",
    "skimage": "scikit-image",
}
_REINSTALL = (
    "It may be damaged, or another extension may have put its own version in its place. "
    "Disable extensions that bring it too, install Texloom again, and restart Blender."
)
_MEDIA_FOUNDATION = (
    "OpenCV needs Media Foundation, which the N editions of Windows lack. "
    "Add the Media Feature Pack in Windows' settings, under Optional features."
)
_VISUAL_CPP = "It needs msvcp140.dll. Install Microsoft's Visual C++ Redistributable, and try again."
_REASON_CHARACTERS = 200  # More quotes a library's own words further, and pushes the cure out of sight.
_LONGEST_WINDOWS_PATH = 259
_KILLED, _ILLEGAL_INSTRUCTION = -9, -4
# Windows ends a process with one of these.
_WINDOWS_NO_MEMORY, _WINDOWS_NO_DLL, _WINDOWS_ILLEGAL_INSTRUCTION = (0xC0000017, 0xC000012D), 0xC0000135, 0xC000001D


def explain(error: BaseException, platform: str = sys.platform) -> str:
    """Return the cause and the cure of any error, in words for the user."""
    if isinstance(error, TexloomError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Choose a smaller size, or close other programs."
    if library := _library_being_loaded(error):
        text = " ".join(map(str, _chain(error)))
        reason = textwrap.shorten(str(_chain(error)[-1]), _REASON_CHARACTERS).rstrip(".")
        return f"Texloom could not load {library} ({reason}). {_library_cure(library, text.lower(), platform)}"
    if isinstance(error, OSError):
        return _explain_file_error(error, platform)
    return f"Texloom failed with {error!r}. Please report this."


def explain_exit(code: int) -> str:
    """Return the likely cause and the cure for a worker that ended with this code and no message."""
    if code == _KILLED or code in _WINDOWS_NO_MEMORY:
        return (
            "Texloom's worker process stopped, most likely because the memory ran out. "
            "Try again, with a smaller size if it happens again."
        )
    if code == _WINDOWS_NO_DLL:
        return f"Texloom's worker process could not start, because a DLL is missing. {_VISUAL_CPP}"
    if code in (_ILLEGAL_INSTRUCTION, _WINDOWS_ILLEGAL_INSTRUCTION):
        return "Texloom's worker process stopped at an instruction that this processor lacks. Please report this."
    shown = f"0x{code:X}" if code > 255 else code
    return f"Texloom's worker process stopped with the code {shown}. Try again, and report this if it happens again."


def _library_being_loaded(error: BaseException) -> str | None:
    """Return the innermost library that was loading when the error came, or None. Such a library may raise anything."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__) if frame.f_code.co_name == "<module>"]
    modules = [frame.f_globals.get("__name__", "") for frame in frames]
    if isinstance(error, ImportError):
        modules.append(error.name or "")
    names = (_LIBRARIES.get(module.partition(".")[0]) for module in reversed(modules))
    return next(filter(None, names), None)


def _chain(error: BaseException) -> list[BaseException]:
    """Return the error and its causes, the original last. numba and numpy wrap that in a page of advice."""
    earlier = error.__cause__ or error.__context__
    return [error, *(_chain(earlier) if earlier else ())]


def _library_cure(library: str, text: str, platform: str) -> str:
    """Return the cure for a library that failed to load with this lower-case `text`."""
    if platform == "win32" and "dll" in text and library != "OpenImageIO":
        return _MEDIA_FOUNDATION if library == "OpenCV" else _VISUAL_CPP
    if platform == "darwin" and ("symbol not found" in text or "built for macos" in text):
        return "It needs macOS 13 or later. Update macOS."
    return _REINSTALL


def _explain_file_error(error: OSError, platform: str) -> str:
    """Return the file, the cause and the cure for a fault of the file system."""
    path = str(error.filename or "")
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cure = "Free some space on that disk, or choose a smaller size."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cure = "Check that you may write there, and that no other program, such as a virus scanner, holds it."
    elif error.errno == errno.ENAMETOOLONG or (platform == "win32" and len(path) > _LONGEST_WINDOWS_PATH):
        cure = "The path is too long. Use a shorter folder, or turn on long paths in Windows."
    else:
        cure = "Try again, and report this if it happens again."
    place = f"'{path}'" if path else "a temporary file"
    return f"Texloom cannot use {place}: {error.strerror or error}. {cure}"
