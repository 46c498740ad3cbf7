"""What Cycles makes of a material, and seeded node trees to try that on."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from in_blender import add, image_of, pixels_of, shader_material
from made_up import grain, map_set

SIDE = 64
PASSES = ("colour", "roughness", "normal", "alpha", "emission")
_FILES = tempfile.TemporaryDirectory()


def look(material, passes=PASSES, side=SIDE):
    """Its bakes on the active object. No bake gives alpha, so that is rendered from above."""
    scene, target = bpy.context.scene, bpy.context.object
    scene.render.engine, scene.cycles.samples = "CYCLES", 1
    wear(material)
    tree, found = material.node_tree, {}
    receiver = tree.nodes.active = add(tree, "TexImage")
    for name in passes:
        receiver.image = bpy.data.images.new("baked", side, side, float_buffer=True, is_data=True)
        kind = {"colour": "DIFFUSE", "emission": "EMIT"}.get(name, name.upper())
        if name == "alpha":
            found[name] = _opacity(target, side)
        else:
            bpy.ops.object.bake(type=kind, margin=0, **({"pass_filter": {"COLOR"}} if kind == "DIFFUSE" else {}))
            found[name] = pixels_of(receiver.image)[..., :3]
        bpy.data.images.remove(receiver.image)
    tree.nodes.remove(receiver)
    return found


def _opacity(target, side):
    scene = bpy.context.scene
    if scene.camera is None:
        scene.camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
        scene.collection.objects.link(scene.camera)
        scene.camera.location, scene.camera.data.type, scene.camera.data.ortho_scale = (0, 0, 3), "ORTHO", 2
    scene.render.film_transparent, scene.cycles.use_denoising, scene.cycles.filter_width = True, False, 0.01
    scene.cycles.samples = 64  # Each sample is either stopped or let through.
    scene.render.resolution_x = scene.render.resolution_y = side
    scene.render.image_settings.file_format, scene.render.image_settings.color_mode = "OPEN_EXR", "RGBA"
    scene.render.filepath = str(Path(_FILES.name, "opacity.exr"))
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(scene.render.filepath)
    opacity = pixels_of(image)[..., 3:]
    bpy.data.images.remove(image)
    scene.cycles.samples = 1
    return opacity


def differences(first, second):
    return {name: float(np.abs(first[name] - second[name]).max()) for name in first}


def wear(material):
    bpy.context.object.data.materials.clear()
    bpy.context.object.data.materials.append(material)


def saved_image(values, name="sample", space=None):
    """An 8-bit PNG, opened in Blender."""
    made = image_of(values)
    made.filepath_raw, made.file_format = str(Path(tempfile.mkdtemp(dir=_FILES.name), f"{name}.png")), "PNG"
    made.save()
    image = bpy.data.images.load(made.filepath_raw)
    bpy.data.images.remove(made)
    if space:
        image.colorspace_settings.name = space
    return image


def fed(node, **values):
    """The node's first output, once its inputs have these outputs or values. `_1` names the second input."""
    for key, value in values.items():
        socket = node.inputs[int(key[1:]) if key[0] == "_" else key.replace("_", " ")]
        if isinstance(value, bpy.types.NodeSocket):
            node.id_data.links.new(value, socket)
        else:
            socket.default_value = value
    return next((each for each in node.outputs if each.enabled), None)


class RandomMaterial:
    """`is_flat` keeps to what maps can hold: one Principled BSDF, with all images laid once over the UVs."""

    def __init__(self, seed, is_flat=False):
        self.random, self.is_flat, self.images = np.random.default_rng(seed), is_flat, []
        self.material, self.tree, shader = shader_material("Random")
        self.vector = self._coordinates()
        fed(shader, Base_Color=self._colour(self.tree), Roughness=self._value(self.tree))
        self._normal(shader)
        if self._chance(0.3):
            fed(shader, Emission_Color=self._colour(self.tree), Emission_Strength=self.random.uniform(0.2, 1))
        if self._chance(0.3):
            fed(shader, Alpha=self._value(self.tree))
        if not is_flat and self._chance(0.4):
            fed(shader, **{self._pick("Sheen_Weight", "Coat_Weight", "Metallic"): self._value(self.tree)})
        fed(self.tree.nodes["Material Output"], Surface=self._mixed(shader.outputs[0]))

    def _chance(self, odds):
        return self.random.random() < odds

    def _pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def _coordinates(self):
        if self.is_flat or self._chance(0.4):
            return None
        turn = (0, 0, self._pick(0, self.random.uniform(0, 3)))
        uv = add(self.tree, "TexCoord").outputs[self._pick("UV", "Generated")]
        return fed(add(self.tree, "Mapping", uv), Scale=self.random.uniform(0.5, 2, 3), Rotation=turn)

    def _texture(self, tree, image=None):
        if image is None and self.images and self._chance(0.3):
            image = self._pick(*self.images)
        elif image is None:
            seed = len(self.images) + self.random.integers(1000)
            values = grain(SIDE, SIDE, seed=seed)
            if self._chance(0.3):
                values = np.dstack([values, grain(SIDE, SIDE, channels=1, seed=seed + 1) + 0.05])
            name = self._pick("wall", "wall_roughness", "wall_normal", "wall_color", "wall_ao")
            image = saved_image(values, name, self._pick("sRGB", "Non-Color"))
            image.alpha_mode = self._pick("STRAIGHT", "STRAIGHT", "CHANNEL_PACKED", "NONE")
            self.images.append(image)
        vector = self.vector if tree == self.tree else None
        if tree == self.tree and not self.is_flat and self._chance(0.1):
            vector = fed(add(tree, "Mapping", add(tree, "TexCoord").outputs["UV"]), Scale=(3, 3, 3))
        return add(tree, "TexImage", vector, image=image).outputs

    def _colour(self, tree, depth=0):
        if depth == 3 or self._chance(0.3):
            return self._texture(tree)["Color"]
        tint, amount = (*self.random.uniform(0.2, 1, 3), 1), self.random.uniform(0.3, 0.7)
        kind = self._pick("tint", "mix", "hue", "gamma", "invert", "ramp", "reroute", "muted", "group")
        if kind == "group":
            group = bpy.data.node_groups.new("inner", "ShaderNodeTree")
            group.interface.new_socket("Result", in_out="OUTPUT", socket_type="NodeSocketColor")
            add(group, "NodeGroupOutput", self._colour(group, depth + 1))
            return add(tree, "Group", node_tree=group).outputs[0]
        if kind == "ramp":
            ramp = add(tree, "ValToRGB", self._value(tree, depth + 1))
            ramp.color_ramp.elements[1].color = tint
            return ramp.outputs[0]
        before = self._colour(tree, depth + 1)
        if kind in ("tint", "mix"):
            other = tint if kind == "tint" else self._colour(tree, depth + 1)
            mix = add(tree, "MixRGB", blend_type=self._pick("MULTIPLY", "MIX", "SCREEN"))
            return fed(mix, _0=self._pick(1, amount), _1=before, _2=other)
        if kind == "hue":
            return fed(add(tree, "HueSaturation"), Hue=amount, Color=before)
        if kind == "gamma":
            return fed(add(tree, "Gamma", before), _1=3 * amount)
        if kind == "reroute":
            return add(tree, "NodeReroute", before).outputs[0]
        return add(tree, "Invert", None, before, mute=kind == "muted").outputs[0]

    def _value(self, tree, depth=0):
        kind = self._pick("colour", "channel", "channel", "alpha", "scaled", "one minus") if depth < 3 else "alpha"
        if kind == "colour":
            return self._colour(tree, depth + 1)
        if kind == "channel":
            return add(tree, "SeparateColor", self._texture(tree)["Color"]).outputs[self._pick(0, 1, 2)]
        if kind == "alpha":
            return self._texture(tree)["Alpha"]
        operation, first = ("MULTIPLY", self.random.uniform(0.3, 1)) if kind == "scaled" else ("SUBTRACT", 1)
        return fed(add(tree, "Math", operation=operation), _0=first, _1=self._value(tree, depth + 1))

    def _normal(self, shader):
        tree, normal = self.tree, None
        if self._chance(0.7):
            image = saved_image(map_set(SIDE, self.random.integers(99))["normal"], "bumps", "Non-Color")
            colour = self._texture(tree, image)["Color"]
            if self._chance(0.4):
                red, green, blue = add(tree, "SeparateColor", colour).outputs
                colour = add(tree, "CombineColor", red, add(tree, "Invert", None, green).outputs[0], blue).outputs[0]
            normal = fed(add(tree, "NormalMap"), Color=colour, Strength=self._pick(1, 0.4, 2))
        if not self.is_flat and self._chance(0.3):
            bump = add(tree, "Bump")
            normal = fed(bump, Height=self._value(tree), Distance=0.02, **({"Normal": normal} if normal else {}))
        if normal:
            fed(shader, Normal=normal)

    def _mixed(self, shader):
        tree, kind = self.tree, self._pick(None, None, "BsdfTransparent", "BsdfDiffuse", "Emission")
        if kind is None or (self.is_flat and kind != "BsdfTransparent"):
            return shader
        other = add(tree, kind, None if kind == "BsdfTransparent" else self._colour(tree)).outputs[0]
        pair = (shader, other) if self._chance(0.5) else (other, shader)
        return add(tree, "MixShader", self._value(tree), *pair).outputs[0]
