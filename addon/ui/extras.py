"""Which tools draw controls of their own under their options."""

from ...engine.tools import AUGMENT, GROW, HYBRID
from .augment_extras import draw_augment_extras
from .grow_extras import draw_grow_extras
from .hybrid_extras import draw_hybrid_extras
from .widgets import Drawer

EXTRAS: dict[str, Drawer] = {
    GROW.name: draw_grow_extras,
    AUGMENT.name: draw_augment_extras,
    HYBRID.name: draw_hybrid_extras,
}
