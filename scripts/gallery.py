"""Make the manual's pictures in docs/pictures, from CC0 images that scikit-image ships and from generated maps."""

import argparse
import importlib
from pathlib import Path

from project import enter_environment


def main() -> None:
    pages = sorted(path.stem for path in (Path(__file__).parent / "pictures").glob("[a-z]*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help=f"any of {', '.join(pages)} (default: all)")
    chosen = parser.parse_args().pages or pages
    enter_environment()
    for name in chosen:
        importlib.import_module(f"pictures.{name}").draw()


if __name__ == "__main__":
    main()
