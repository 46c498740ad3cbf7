import inspect
import typing

import keywords
import pytest

import texloom
from texloom.tools import MAP_TOOLS
from texloom.tools.grow.inspection import INSPECT_OPTIONS
from texloom.tools.grow.methods import METHODS

DECLARATIONS = {name: tool.options.declarations() for name, tool in MAP_TOOLS.items()} | {"inspect": INSPECT_OPTIONS}


@pytest.mark.parametrize("name", DECLARATIONS)
def test_each_function_types_and_documents_every_option(name):
    function = getattr(texloom, name)
    (typed,) = typing.get_args(inspect.signature(function).parameters["options"].annotation)
    assert typed.__optional_keys__ == DECLARATIONS[name].keys() - {"count"}
    text = " ".join(function.__doc__.split())
    assert all(f"{option}: {declared.help}" in text for option, declared in DECLARATIONS[name].items())


def test_the_keywords_are_up_to_date():
    assert keywords.source() == keywords.MODULE.read_text(encoding="utf-8"), "run scripts/keywords.py"


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_grow_offers_all_that_a_method_declares(method):
    assert issubclass(MAP_TOOLS["grow"].options, method.options)
    assert {*method.implied_by, *method.inspect_options} <= method.options.declarations().keys()
