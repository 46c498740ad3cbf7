"""Random sequences of what a user does. After each step, everything that was made must be there, unchanged.

`TEXLOOM_SESSIONS=100` plays more of them. A failure lists its steps.
"""

import os
import random

import bpy
import numpy as np
import pytest
from in_blender import image_of, leave_idle, maps, paint_on, pixels_of, reopen, rest_the_brush, result, shader_material
from made_up import grain, map_set, mosaic, regions

import texloom
from extension.addon.props.result import all_results
from extension.addon.props.settings import all_slots

SESSIONS, STEPS = int(os.environ.get("TEXLOOM_SESSIONS", 6)), 45
ops = bpy.ops.texloom


class Session:
    """An image's pixels may change only by a stroke, so the model is what each image shows, and who holds it."""

    def __init__(self, seed, folder):
        self.random, self.folder, self.log = random.Random(seed), folder, []
        texloom.write(map_set(48), folder / "set")
        texloom.write(texloom.Material(grain(48, 48, seed=1), {"color": 16}), folder / "deep.png")
        texloom.write(texloom.Material(3 * grain(48, 48, seed=2), {"color": 32}), folder / "bright.exr")
        texloom.write(texloom.Material(mosaic(regions(2, 128)), {"color": 8}), folder / "kinds.png")
        self.samples = [str(folder / name) for name in ("set", "deep.png", "bright.exr")]
        self.samples.append(image_of(grain(48, 48, seed=3), "Own").name)
        bpy.context.scene.texloom.blend.b.image = bpy.data.images["Own"]
        rest_the_brush()
        bpy.context.object.data.materials.append(shader_material("Original")[0])
        settings = bpy.context.scene.texloom
        for slot in (settings.grow.source, settings.mend.source, settings.augment.image):
            slot.kind, slot.path = "FILE", str(folder / "kinds.png")
        settings.grow.size = (48, 48)
        self.canvases, self.painted, self.shown = set(), set(), {}
        self.file = folder / "scene.blend"
        bpy.ops.wm.save_as_mainfile(filepath=str(self.file))
        self.start_history()

    def start_history(self):
        bpy.ops.ed.undo_push(message="start")
        self.history, self.undone = [self.made()], []

    def made(self):
        """The images of each material and each canvas, by name."""
        slots = [slot.image for slot in all_slots(bpy.context.scene)]
        self.canvases |= {image.name for image in slots if image}
        found = {name: [bpy.data.images[name]] for name in self.canvases if name in bpy.data.images}
        for material in bpy.data.materials:
            found[material.name] = [*maps(material).values(), *endless_images(material.node_tree)]
            if material.texloom.region:
                found[f"{material.name}: region"] = [material.texloom.region]
        return {name: [image.session_uid for image in images] for name, images in found.items()}

    def check_pixels(self):
        images = {image.session_uid: image for image in bpy.data.images}
        for name, uids in self.made().items():
            for uid in uids:
                now = pixels_of(images[uid])
                assert now.size, f"'{name}' has an empty image"
                assert np.allclose(self.shown.setdefault(uid, now), now, atol=1e-4), f"'{images[uid].name}' changed"

    def play(self):
        edits = [self.run_tool] * 3 + [self.open_canvas, self.regenerate, self.redo_region] * 2
        edits += [self.load_settings, self.delete, self.unpack, self.pack, self.purge, self.duplicate]
        edits += [self.adjust, self.switch, self.finish_painting]
        others = [self.stroke] * 5 + [self.undo] * 3 + [self.redo, self.save, self.reopen, self.wait, self.move]
        for _ in range(STEPS):
            step = self.random.choice(edits + others) if all_results() else self.run_tool
            self.log.append(step.__name__)
            before = self.made()
            may_change = step() or ()
            if step in edits:
                after = self.made()
                assert not [name for name in before if name not in may_change and after.get(name) != before[name]]
                bpy.ops.ed.undo_push(message=step.__name__)
                self.history, self.undone = [*self.history[-20:], after], []
            self.check_pixels()
        self.reopen()

    def pick(self, with_maps=True):
        fitting = [each for each in all_results() if each.texloom.maps or not with_maps]
        if not fitting:
            ops.grow(source=self.samples[0], size=(48, 48), method="HISTOGRAM")
            self.check_pixels()
        material = self.random.choice(fitting or [result()])
        self.log[-1] += f" '{material.name}'"
        return material

    def run_tool(self):
        source, common = self.random.choice(self.samples), {"seed": self.random.randrange(3)}
        common["assign"] = self.random.random() < 0.8
        factor = bpy.context.scene.texloom.blend.factor.image
        tool, arguments = self.random.choice(
            [
                (ops.grow, {"source": source, "size": (48, 48), "method": "HISTOGRAM"}),
                (ops.grow, {"source": source, "size": (64, 48), "method": "PATCHES", "count": 2}),
                (ops.cover, {"source": source, "size": (48, 48)}),
                (ops.mend, {"source": source}),
                (ops.relief, {"source": source}),
                (ops.endless, {"source": source}),
                (ops.blend, {"a": source, "b": self.samples[1], "factor": factor.name if factor else "0.4"}),
                (ops.augment, {"image": source, "texture": self.samples[1]}),
                (ops.hybrid_each, {"source": f"{source}\n{source}", "align": False}),
                (ops.hybrid_random, {"source": f"{source}\n{source}", "align": False, "count": 2}),
            ]
        )
        self.log[-1] += f" {tool.idname_py()}"
        tool(**arguments, **common)

    def open_canvas(self):
        self.random.choice(
            [
                lambda: ops.paint(option=self.random.choice(["FACTOR", "FACTOR", "HOLE", "MASK"])),
                lambda: ops.paint_region(new=self.random.random() < 0.5),
                lambda: ops.paint_redo(material=self.pick().name),
                lambda: ops.paint_layout(),
                self.paint_elements,
            ][: 5 if bpy.context.scene.texloom.grow.source.path.endswith("kinds.png") else 3]
        )()

    def paint_elements(self):
        ops.paint_elements()
        bpy.context.scene.texloom.grow.method = "AUTO"

    def stroke(self):
        uids = [uid for name, each in self.made().items() if "Endless" not in name for uid in each]
        if images := [image for image in bpy.data.images if image.session_uid in uids]:
            image = self.random.choice(images)
            self.log[-1] += f" '{image.name}'"
            paint_on(image, self.random.random(), self.random.random(), self.random.uniform(0.6, 1))
            if not np.array_equal(pixels_of(image), self.shown[image.session_uid]):
                self.painted.add(image.session_uid)
            self.shown[image.session_uid] = pixels_of(image)

    def regenerate(self):
        material, changes = self.pick(with_maps=False), self.random.choice([{}, {"seed": self.random.randrange(9)}])
        name, old = material.name, self.made()[material.name]
        ops.regenerate(material=name, **changes)
        self.check_pixels()
        made = self.made()
        if self.painted & set(old):
            assert old in made.values(), "the strokes on the result are gone"
        elif not changes and not material.texloom.sources:
            for before, after in zip(old, made[name], strict=True):
                assert np.allclose(self.shown[before], self.shown[after], atol=1e-4), "it is not made the same"
        return [name, f"{name}: region"]

    def redo_region(self):
        material = self.pick()
        name, old = material.name, self.made()[material.name]
        mask = np.zeros((48, 48, 1), np.uint8)
        top = self.random.randrange(36)
        mask[top : top + 10, 10:20] = 255
        ops.redo_region(material=name, mask=str(texloom.write(mask, self.folder / "mask.png")[0]))
        self.check_pixels()
        for before, after in zip(old, self.made()[name], strict=True):
            right = slice(self.shown[before].shape[1] // 2, None)
            assert np.allclose(self.shown[before][:, right], self.shown[after][:, right], atol=1e-3), "the rest changed"
            if before in self.painted:
                self.painted.add(after)
        return [name]

    def load_settings(self):
        ops.load_settings(material=self.pick(with_maps=False).name)

    def adjust(self):
        setattr(self.pick(with_maps=False).texloom_look, self.random.choice(["size", "rotation", "depth"]), 0.7)

    def switch(self):
        ops.use_result(material=self.pick(with_maps=False).name)

    def finish_painting(self):
        if ops.paint_done.poll():
            ops.paint_done()

    def duplicate(self):
        self.pick().copy().use_fake_user = True

    def delete(self):
        material = self.pick(with_maps=False)
        name = material.name
        ops.delete_result(material=name)
        return [name, f"{name}: region"]

    def unpack(self):
        rest_the_brush()  # It takes longer than the timer's pause to reach the menu.
        bpy.ops.file.unpack_all(method=self.random.choice(["USE_LOCAL", "WRITE_LOCAL", "USE_ORIGINAL"]))
        leave_idle()

    def pack(self):
        rest_the_brush()
        bpy.ops.file.pack_all()

    def purge(self):
        bpy.data.orphans_purge(do_recursive=True)

    def undo(self):
        if len(self.history) > 1:
            self.undone.append(self.history.pop())
            self.travel(bpy.ops.ed.undo)

    def redo(self):
        if self.undone:
            self.history.append(self.undone.pop())
            self.travel(bpy.ops.ed.redo)

    def travel(self, operator):
        # These strokes are no undo steps, as a brush's are, so the timer has to have seen them.
        self.random.choice([rest_the_brush, leave_idle])()
        operator()
        assert self.made() == self.history[-1]

    def wait(self):
        leave_idle()

    def save(self):
        bpy.ops.wm.save_mainfile()

    def move(self):
        """Save under another name, in a folder where unpacked files may meet those of an earlier one."""
        (folder := self.folder / self.random.choice([".", "elsewhere"])).mkdir(exist_ok=True)
        self.file = folder / f"scene{len(self.log)}.blend"
        bpy.ops.wm.save_as_mainfile(filepath=str(self.file))
        self.start_history()  # Blender's undo would bring back every relative path as it was in the other folder.

    def reopen(self):
        before = self.made()
        reopen(self.file)
        after = self.made()
        assert after.keys() == before.keys()
        uids = {old: new for name in before for old, new in zip(before[name], after[name], strict=True)}
        self.shown = {new: self.shown[old] for old, new in uids.items()}
        self.painted = {uids[old] for old in self.painted & uids.keys()}
        self.check_pixels()
        assert not [block.name for block in (*bpy.data.images, *bpy.data.node_groups) if not block.users]
        self.start_history()


def endless_images(tree):
    for node in tree.nodes:
        if node.type == "GROUP":
            yield from (each.image for each in node.node_tree.nodes if each.type == "TEX_IMAGE")


@pytest.mark.parametrize("seed", range(SESSIONS))
def test_nothing_that_was_made_is_lost_or_changed(seed, tmp_path):
    session = Session(seed, tmp_path)
    try:
        session.play()
    finally:
        print(*session.log, sep="\n")
    assert "Original" in bpy.data.materials
