"""The method segments the sample, models the layout and the kinds, and then grows a layout and fills it."""

import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Labels, Table
from .....core.errors import TexloomError
from .....core.limits import require_memory
from .....core.material import Material, main_role, with_maps
from .....core.progress import Progress
from .gibbs import GibbsField, fill_with_field, mean_colours, model_field
from .guided import fill_with_patches, steered_quilt
from .independent import fill_independently, separate_exemplars
from .kinds import Kinds, described, kinds_of
from .label_images import snapped
from .label_maps import rescaled
from .layout import LayoutModel, grow_layout, model_layout
from .model import Composite
from .options import CompositeOptions
from .superpixel_graph import group_means

_BYTES_PER_PIXEL = 70  # At the peak, beside the maps. More refuses jobs that would fit.


def analyse(exemplar: ExemplarAtlas, options: CompositeOptions, progress: Progress) -> Composite:
    """Return the composite model of an exemplar. The kinds get a Gibbs field only if that is to fill the layout."""
    kinds = kinds_of(exemplar, options)
    progress.report(0.1)
    layout = layout_of(kinds)
    source = field_of(kinds, options, progress.part(0.2, 1, "Modelling")) if options.fill == "gibbs" else kinds
    return Composite(kinds.colours, layout, source, kinds.labels[exemplar.boxes[0].place])


def synthesize(composite: Composite, options: CompositeOptions, seed: int, progress: Progress) -> Material:
    """Return a new texture: first a label map is made, and then each kind is synthesised in its places."""
    width, height = options.size
    require_memory(width * height * _BYTES_PER_PIXEL, f"A result of {width}x{height} px")
    source = composite.source
    if isinstance(source, GibbsField) and options.fill == "patches":
        raise TexloomError("A model holds no pixels to cut patches from. Use the fill gibbs, or grow the sample.")
    layout = layout_for(composite, options, seed, progress.part(0, 0.2))
    maps, layout = _fill(source, layout, options, seed, progress.part(0.2, 1))
    masks = {f"mask_{kind + 1}": layout == kind for kind in range(len(composite.colours)) if options.masks}
    like = source.like if isinstance(source, GibbsField) else source.exemplar.material
    depths = {role: depth for role, depth in like.depths.items() if role not in masks}
    return Material(maps | masks, depths, like.name, notes=[described(composite.colours, composite.layout.shares)])


def _fill(
    source: Kinds | GibbsField, layout: Labels, options: CompositeOptions, seed: int, progress: Progress
) -> tuple[dict[str, Image], Labels]:
    """Return maps by role that fill a layout, and the kind that each pixel shows, as guided patches move borders."""
    if isinstance(source, GibbsField):
        return fill_with_field(source, layout, options.wrap, seed, progress), layout
    if exemplars := separate_exemplars(source):
        return fill_independently(exemplars, layout, options, seed, progress), layout
    return fill_with_patches(source, layout, options, seed, progress)


def sketch(composite: Composite, options: CompositeOptions, seed: int, progress: Progress) -> Material:
    """Return a quick preview: guided patches in less detail, or else the layout in the kinds' mean colours."""
    source, layout = composite.source, layout_for(composite, options, seed, progress.part(0, 0.4))
    if isinstance(source, Kinds) and not separate_exemplars(source):
        small = steered_quilt(source, layout, options).render(seed, progress.part(0.4, 1), sketch=True)
    else:
        small = Material(kind_means(source)[layout])
    return with_maps(small, small, notes=[described(composite.colours, composite.layout.shares)])


def kind_means(source: Kinds | GibbsField) -> Table:
    """Return `(kinds, channels)`: each kind's mean in the main map."""
    if isinstance(source, GibbsField):
        return mean_colours(source)
    material, usable = source.exemplar.material, source.exemplar.usable
    return group_means(material[main_role(material)][usable], source.labels[usable]).astype(np.float32)


def layout_of(kinds: Kinds) -> LayoutModel:
    """Return the model of the kinds' label map, which is made once (step 9)."""
    return kinds.exemplar.derived(_layout_model, kinds)


def _layout_model(exemplar: ExemplarAtlas, kinds: Kinds) -> LayoutModel:
    """Return a new model of the label map on the exemplar's usable pixels."""
    return model_layout(kinds.labels, exemplar.usable, kinds.count, exemplar.side)


def field_of(kinds: Kinds, options: CompositeOptions, progress: Progress) -> GibbsField:
    """Return the kinds' Gibbs field, which is made once for each reach (steps 2 to 8)."""
    return kinds.exemplar.derived(_field_model, kinds, options.reach, progress=progress)


def _field_model(_: ExemplarAtlas, kinds: Kinds, reach: int, progress: Progress) -> GibbsField:
    """Return a new field of the kinds."""
    return model_field(kinds, reach, progress)


def layout_for(composite: Composite, options: CompositeOptions, seed: int, progress: Progress) -> Labels:
    """Return the result's label map: the painted one, the sample's own, or a new one."""
    if options.layout is not None:
        return rescaled(snapped(options.layout, composite.colours), options.shape, options.wrap)
    if options.own_layout:
        if composite.own_layout is None:
            raise TexloomError("A model does not hold the sample's own layout. Give its labels.png as the 'layout'.")
        return composite.own_layout
    shares = np.array(options.shares or composite.layout.shares, np.float64)
    if len(shares) != len(composite.colours):
        raise TexloomError(
            f"{described(composite.colours, composite.layout.shares)} 'shares' has {len(shares)}. Give one for each."
        )
    shares = (shares / shares.sum()).astype(np.float32)
    finest = 1 if isinstance(composite.source, Kinds) else 0  # Patches bring their own borders.
    return grow_layout(composite.layout, shares, options.shape, options.wrap, seed, progress, finest)
