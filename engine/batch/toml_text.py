"""Reading TOML as people's editors save it."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..core.errors import TexloomError

BACKSLASHES = "In double quotes, backslashes are escapes. Write the path with forward slashes, or in single quotes."


def read_toml(path: Path) -> dict[str, Any]:
    """Return the document in a file, or raise an error that shows the bad line and its likely cure."""
    text = _decoded(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        place = re.search(r"at line (\d+)", str(error))
        line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip(" \t")
        shown = "".join(letter if letter.isprintable() else "?" for letter in line[:200])
        raise TexloomError(f"'{path}' is not valid TOML: {error}.\n  {shown}\n{_cure(line)}") from None


def _decoded(path: Path) -> str:
    """Return a file's text from any Unicode encoding, with plain newlines."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TexloomError(f"Cannot open the job file '{path}': {error.strerror}. Check the path.") from None
    try:
        # It knows UTF-8, -16 and -32, by their byte-order marks or else by their zeros.
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise TexloomError(f"Line {line} of '{path}' is neither UTF-8 nor UTF-16. Save the file as UTF-8.") from None
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def _cure(line: str) -> str:
    """Return advice for a line that is not valid TOML."""
    if re.search(r'"[^"]*\\', line):
        return BACKSLASHES
    if re.search("[\u201c\u201d\u2018\u2019]", line):
        return 'Use straight quotes (") in place of the curly ones.'
    if not line.replace("\t", " ").isprintable():
        return "The line has an invisible character, such as a no-break space, shown here as ?. Type the line again."
    return 'Write each key once, as key = "text" or key = 12, and start each job with [[job]].'
