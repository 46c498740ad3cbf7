"""The options of each public function, for editors and type checkers.

`scripts/keywords.py` writes this file from the declarations. Change those, and run it.
"""

from collections.abc import Sequence
from typing import Literal, TypedDict

from .files.reading import Source


class GrowKeywords(TypedDict, total=False):
    """The options of `grow`."""

    size: int | Sequence[int] | str
    """Width and height of the result in pixels. Takes a side such as 2048 or a width and height such as 2048x1024, each
    from 16 to 16384 px. The default is (2048, 2048)."""
    method: Literal["auto", "patches", "histogram", "pixels", "layers", "composite", "elements"]
    """How new texture is made. Takes one of auto, patches, histogram, pixels, layers, composite, elements. The default
    is 'auto'."""
    tile: Literal["both", "x", "y", "none"]
    """The directions in which the result tiles. Takes one of both, x, y, none. The default is 'both'."""
    ignore: Source | Sequence[Source]
    """A mask whose white parts of the sample are never used. One for all samples, or one each. Takes an image, or
    several."""
    patch_size: int | None
    """Width of a patch in pixels. Larger keeps larger shapes, smaller gives more variety. Takes a whole number from 4
    to 16384."""
    mirror: bool
    """Also use mirror images of patches. Takes true or false. The default is False. Only with method auto, patches,
    layers, composite, elements."""
    rotation: Literal["none", "half", "quarter", "any"]
    """How patches may turn. Takes one of none, half, quarter, any. The default is 'none'. Only with method auto,
    patches, composite, elements."""
    tidy: bool
    """Even out the light, and leave out lone landmarks. Takes true or false. The default is True. Only with method
    auto."""
    jitter: float
    """How far coarse shapes are shaken before they are mended. More makes newer shapes, and breaks more. Takes a number
    from 0 to 1. The default is 0.2. Only with method pixels."""
    kinds: int | None
    """How many different textures the sample has, such as 2 for moss on rock. Takes a whole number from 1 to 8. Only
    with method layers, composite."""
    window: int | None
    """How coarse a grain counts as noise, in pixels: 2, 4, 8 or 16. Takes a whole number from 2 to 16. Only with method
    layers."""
    turn: float | None
    """How many degrees the large forms may turn. By default none, if they have a direction. Takes a number from 0 to
    180. Only with method layers."""
    turbulence: float | None
    """How much the large forms are bent. By default little, if they have a direction. Takes a number from 0 to 1. Only
    with method layers."""
    stretch: float
    """How much the large forms vary in size. 1 is from half to double. Takes a number from 0 to 1. The default is 0.2.
    Only with method layers."""
    soft_masks: bool
    """Let the kinds of grain fade into each other. Takes true or false. The default is False. Only with method
    layers."""
    structure: bool
    """Keep the sample's forms. Without them, the result is all noise. Takes true or false. The default is True. Only
    with method layers."""
    offset: int | Sequence[int]
    """Make a window of an endless plane, in place of a tile: the x and y of its top left pixel. Takes a whole number
    from -2147483647 to 2147483647, or several. Only with method layers."""
    shrink: float
    """Show this many times as much of the plane, with no aliasing. Takes a number from 1 to 16. The default is 1. Only
    with method layers."""
    udim: int | Sequence[int]
    """Make UDIM tiles that join, each of the given size: the number of columns and of rows. Takes a whole number from 1
    to 100, or several. Only with method layers."""
    layout: Source | None
    """Where each kind goes: an image in the kinds' colours. It sets the size, or is stretched to one that is given.
    Takes an image. Only with method composite."""
    fill: Literal["patches", "gibbs"] | None
    """What fills the layout. By default patches, and gibbs for a saved model. Takes one of patches, gibbs. Only with
    method composite."""
    masks: bool
    """Add a mask of each kind to the maps. Takes true or false. The default is False. Only with method composite."""
    shares: float | Sequence[float]
    """How much of each kind a new layout has, in proportion. By default, as much as the sample has. Takes a number from
    0 to 100, or several. Only with method composite."""
    own_layout: bool
    """Keep the sample's own layout, and so its size. Takes true or false. The default is False. Only with method
    composite."""
    labels: Source | Sequence[Source]
    """The sample's kinds as you see them: an image with one flat colour for each. One for each sample. Takes an image,
    or several. Only with method composite."""
    reach: int
    """How many pixels apart the gibbs fill looks for likeness. More keeps coarser grain, and takes longer. Takes a
    whole number from 2 to 64. The default is 24. Only with method composite."""
    elements: Source | Sequence[Source]
    """A mask that is white on the elements and black between them. One for each sample. Takes an image, or several.
    Only with method elements."""
    arrangement: Literal["packed", "loose"] | None
    """How the elements lie. By default, as they do in the sample. Takes one of packed, loose. Only with method
    elements."""
    relief: bool
    """Estimate the height, normals, roughness and occlusion that a photo lacks. Takes true or false. The default is
    False."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class BlendKeywords(TypedDict, total=False):
    """The options of `blend`."""

    relief: bool
    """Estimate the height, normals, roughness and occlusion that a photo lacks. Takes true or false. The default is
    False."""
    factor: float | Literal["noise", "horizontal", "vertical", "radial"] | Source
    """The share of B: a number, a ramp, noise or a painted map. 0 or black is A. Takes a number from 0 to 1, an image,
    or one of noise, horizontal, vertical, radial. The default is 'noise'."""
    size: int | Sequence[int] | str | None
    """Grow both inputs to this width and height first. Without it, inputs of one size are used as is. Takes a side such
    as 2048 or a width and height such as 2048x1024, each from 16 to 16384 px."""
    islands: int | None
    """Width in pixels of the chunks that go whole to A or to B, or 0 for none. By default, bricks get them. Takes a
    whole number from 0 to 16384."""
    height: float
    """How far the higher surface wins, so that sand settles between stones. Needs two height maps. Takes a number from
    0 to 1. The default is 0.5."""
    separation: float | None
    """0 mixes the details of both everywhere, and 1 keeps each to its own patches. By default, unlike inputs part.
    Takes a number from 0 to 1."""
    noise_size: int | None
    """Width in pixels of the patches that the noise factor makes. Takes a whole number from 4 to 16384."""
    method: Literal["auto", "patches", "histogram", "pixels", "layers", "composite", "elements"]
    """How the inputs are grown to the size. Takes one of auto, patches, histogram, pixels, layers, composite, elements.
    The default is 'auto'."""
    tile: Literal["auto", "both", "x", "y", "none"]
    """The directions in which the result tiles, if the factor does. Takes one of auto, both, x, y, none. The default is
    'auto'."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class AugmentKeywords(TypedDict, total=False):
    """The options of `augment`."""

    strength: float
    """How bold the detail is. 0.04 is barely seen, and 0.2 is strong. Takes a number from 0 to 1. The default is
    0.1."""
    scale: float
    """How much to enlarge the texture. Takes a number from 0.1 to 16. The default is 1.0."""
    static: bool
    """Lay the texture over the image as it is, without following its forms. Takes true or false. The default is
    False."""
    mask: Source | Sequence[Source]
    """A region, which is white in this image. Only regions get detail. Takes an image, or several."""
    box: Sequence[int] | Sequence[Sequence[int]]
    """A region: the object within left, top, right and bottom, in pixels from the top left corner. Takes four numbers
    for each box: left, top, right and bottom, in pixels from the top left corner."""
    strokes: Source | Sequence[Source]
    """A region: the object under rough strokes of pure green, and not under those of pure red. Takes an image, or
    several."""
    strengths: float | Sequence[float]
    """A strength for each region: masks, then boxes, then strokes, and perhaps one more for the rest. Takes a number
    from 0 to 1, or several."""
    isotropic: Source | None
    """A second texture, with no direction, for where the image has none. Takes an image."""
    isotropic_strength: float | None
    """How bold the texture for flat areas is. By default, as bold as the other. Takes a number from 0 to 1."""
    flow: Source | None
    """A flow map for the detail to follow: red is right and green is up. Mid grey leaves it to the image. Takes an
    image."""
    relief: float | None
    """Depth of the detail in height and normals. By default 1. If given, an image with neither gets a normal map. Takes
    a number from 0 to 10."""
    smoothness: float
    """How much the image's own detail is boosted where the texture rivals it. Takes a number from 0 to 1. The default
    is 0.5."""
    headroom: bool
    """Dim highlights and lift shadows a little, to make room for the detail. Takes true or false. The default is
    True."""
    patch_size: int | None
    """Width of a patch in pixels. Smaller follows tighter curves, larger keeps longer strokes. Takes a whole number
    from 8 to 16384."""
    tile: Literal["auto", "both", "x", "y", "none"]
    """The directions in which the detail tiles. Takes one of auto, both, x, y, none. The default is 'auto'."""
    guides: bool
    """Also give maps of which way the image's forms run, and how clearly: 'flow' and 'coherence'. Takes true or false.
    The default is False."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class HybridKeywords(TypedDict, total=False):
    """The options of `hybrid`."""

    jitter: float
    """How freely parts are swapped. 0 gives a parent back. Takes a number from 0 to 1. The default is 0.3."""
    symmetric: bool
    """Take the left and right sides from the same parents. Takes true or false. The default is False."""
    weights: float | Sequence[float]
    """How much each parent counts, one number for each. Takes a number from 0 to 1000, or several."""
    palette: int | None
    """The number of the parent whose colours to take. By default, each hybrid picks. Takes a whole number from 1 to
    32."""
    atlas: bool
    """Lay all results out in one image, row by row. Takes true or false. The default is False."""
    whole_parts: bool
    """Join two parents where no part is cut. Without it, all are mixed pixel by pixel, which is bolder and may tear.
    Takes true or false. The default is True."""
    align: bool
    """Move, scale and turn the parents to fit each other. Takes true or false. The default is True."""
    recolour: bool
    """Bring all pieces to one palette. Without it, each keeps its parent's colours. Takes true or false. The default is
    True."""
    level_weights: float | Sequence[float]
    """Weights by scale: one number for each parent at the coarsest, then as many for each finer scale you give. Takes a
    number from 0 to 1000, or several."""
    weight_maps: Source | Sequence[Source]
    """One mask for each parent, white where it is welcome. Takes an image, or several."""
    random_weights: float
    """How strongly each result favours a few parents, picked at random. Takes a number from 0 to 1. The default is
    0.25."""
    depth: int
    """How many scales are compared when parts are matched. Takes a whole number from 1 to 8. The default is 8."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class MendKeywords(TypedDict, total=False):
    """The options of `mend`."""

    relief: bool
    """Estimate the height, normals, roughness and occlusion that a photo lacks. Takes true or false. The default is
    False."""
    tile: Literal["auto", "both", "x", "y", "none"]
    """The directions in which the result tiles. Takes one of auto, both, x, y, none. The default is 'auto'."""
    flatten: float
    """How much of the uneven light to remove. Takes a number from 0 to 1. The default is 0.0."""
    hole: Source | None
    """A mask whose white parts are made anew. Takes an image."""
    donor: Source | None
    """A second sample, to take the new pixels from. Takes an image."""
    transparency: Literal["auto", "fill", "keep"]
    """What to do with transparent pixels. Takes one of auto, fill, keep. The default is 'auto'."""
    band: float
    """How far in from each edge pixels may change, as a share of the side. Takes a number from 0.02 to 0.25. The
    default is 0.125."""
    margin: int
    """How many pixels round a hole may change too, which lets the seam go round whole stones. Takes a whole number from
    0 to 16384. The default is 0."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class CoverKeywords(TypedDict, total=False):
    """The options of `cover`."""

    relief: bool
    """Estimate the height, normals, roughness and occlusion that a photo lacks. Takes true or false. The default is
    False."""
    sample_size: float | None
    """The sample's width in metres. By default, six samples cover the mesh. Takes a number from 0.0001 to 100000."""
    size: int | Sequence[int] | str | None
    """Width and height of the atlas in pixels. By default, what keeps the sample sharp. Takes a side such as 2048 or a
    width and height such as 2048x1024, each from 16 to 16384 px."""
    direction: Literal["auto", "none", "x", "y", "z"]
    """Which way the sample lies on the surface. Takes one of auto, none, x, y, z. The default is 'auto'."""
    second: Source | None
    """A second image or material to blend in, such as moss. Takes an image."""
    factor: float | Literal["up"] | Source
    """The share of the second material: a number, up, or a map by the mesh's UVs. Takes a number from 0 to 1, an image,
    or one of up. The default is 'up'."""
    second_size: float | None
    """The second material's width in metres. By default, the sample's. Takes a number from 0.0001 to 100000."""
    height: float
    """How far the higher of the two materials wins. Needs two height maps. Takes a number from 0 to 1. The default is
    0.5."""
    ignore: Source | Sequence[Source]
    """A mask whose white parts of the sample are never used. One for all samples, or one each. Takes an image, or
    several."""
    tidy: bool
    """Even out the light, and leave out lone landmarks. Takes true or false. The default is True."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class ReliefKeywords(TypedDict, total=False):
    """The options of `relief`."""

    light: float | Literal["none", "auto"]
    """Where the photo's light came from, in degrees: 0 is its right, and 90 its top. Takes degrees from -360 to 360, or
    one of none, auto. The default is 'none'."""
    depth: float
    """How deep the relief is. 2 is twice as deep as usual. Takes a number from 0 to 10. The default is 1.0."""
    roughness: float
    """How rough the surface is on average. 0 is glossy, and 1 is matt. Takes a number from 0 to 1. The default is
    0.7."""
    invert: bool
    """Raise what would be sunk, as for mortar that stands out. Takes true or false. The default is False."""
    seed: int
    """Which variation to make. The same seed gives the same pixels. Takes a whole number from 0 to 2147483647. The
    default is 0."""


class InspectKeywords(TypedDict, total=False):
    """The options of `inspect`."""

    method: Literal["layers", "composite", "elements"]
    """Whose analysis to show. Takes one of layers, composite, elements. The default is 'layers'."""
    ignore: Source | Sequence[Source]
    """A mask whose white parts of the sample are never used. One for all samples, or one each. Takes an image, or
    several."""
    kinds: int | None
    """How many different textures the sample has, such as 2 for moss on rock. Takes a whole number from 1 to 8. Only
    with method layers, composite."""
    window: int | None
    """How coarse a grain counts as noise, in pixels: 2, 4, 8 or 16. Takes a whole number from 2 to 16. Only with method
    layers."""
    soft_masks: bool
    """Let the kinds of grain fade into each other. Takes true or false. The default is False. Only with method
    layers."""
    structure: bool
    """Keep the sample's forms. Without them, the result is all noise. Takes true or false. The default is True. Only
    with method layers."""
    labels: Source | Sequence[Source]
    """The sample's kinds as you see them: an image with one flat colour for each. One for each sample. Takes an image,
    or several. Only with method composite."""
    reach: int
    """How many pixels apart the gibbs fill looks for likeness. More keeps coarser grain, and takes longer. Takes a
    whole number from 2 to 64. The default is 24. Only with method composite."""
    elements: Source | Sequence[Source]
    """A mask that is white on the elements and black between them. One for each sample. Takes an image, or several.
    Only with method elements."""
    arrangement: Literal["packed", "loose"] | None
    """How the elements lie. By default, as they do in the sample. Takes one of packed, loose. Only with method
    elements."""
