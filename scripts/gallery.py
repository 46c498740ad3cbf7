"""Make the manual's pictures in docs/pictures, from CC0 images that scikit-image ships and from generated maps."""

import argparse
import sys

from project import ROOT, enter_environment


def main() -> None:
    enter_environment()
    sys.path.append(str(ROOT))  # for the benchmark's drawings
    from pictures import augment, blend, composite, elements, examples, grow, hybrid, layers, relief, samples

    # The samples come first, because the examples read them.
    pages = {
        "samples": samples.draw,
        "examples": examples.draw,
        "augment": augment.draw,
        "blend": blend.draw,
        "composite": composite.draw,
        "elements": elements.draw,
        "grow": grow.draw,
        "hybrid": hybrid.draw,
        "layers": layers.draw,
        "relief": relief.draw,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help=f"any of {', '.join(pages)} (default: all)")
    chosen = parser.parse_args().pages or list(pages)
    if unknown := set(chosen) - set(pages):
        parser.error(f"no page named {', '.join(unknown)}; choose from {', '.join(pages)}")
    for name in chosen:
        pages[name]()


if __name__ == "__main__":
    main()
