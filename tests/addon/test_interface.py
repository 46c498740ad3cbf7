import json
from pathlib import Path

import bpy

OPERATORS = Path(__file__).parent / "fixtures" / "operators.json"


def operator_properties():
    types = {name: getattr(bpy.ops.texloom, name).get_rna_type() for name in dir(bpy.ops.texloom)}
    return {name: [p for p in rna.properties if p.identifier != "rna_type"] for name, rna in types.items()}


def test_the_operators_are_the_pinned_ones():
    """Names may be added to the fixture, and never taken out."""
    found = {name: " ".join(sorted(p.identifier for p in ours)) for name, ours in operator_properties().items()}
    assert found == json.loads(OPERATORS.read_text())


def test_every_operator_and_property_has_a_tooltip():
    settings = bpy.context.scene.texloom
    groups = [
        settings,
        settings.grow.source,
        *(getattr(settings, tool.identifier.lower()) for tool in settings.bl_rna.properties["tool"].enum_items),
    ]
    properties = [p for group in groups for p in group.bl_rna.properties if p.identifier not in ("rna_type", "name")]
    properties += [p for ours in operator_properties().values() for p in ours]
    assert len(properties) > 200
    assert not [p.identifier for p in properties if not p.description]
    assert all(getattr(bpy.ops.texloom, name).get_rna_type().description for name in dir(bpy.ops.texloom))
