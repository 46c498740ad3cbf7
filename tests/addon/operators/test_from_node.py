import bpy
from in_blender import image_of, panel_recipe
from made_up import grain


def test_an_image_node_starts_a_tool():
    image = image_of(grain())
    tree = bpy.data.node_groups.new("group", "ShaderNodeTree")
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    with bpy.context.temp_override(active_node=node):
        bpy.ops.texloom.from_node(tool="MEND")
    assert bpy.context.scene.texloom.tool == "MEND"
    assert panel_recipe("mend").inputs == {"source": ["image:sample"]}
