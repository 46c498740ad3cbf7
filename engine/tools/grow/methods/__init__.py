"""The methods of Grow. Importing this loads their declarations only."""

from typing import Any

from ....core.option_types import Choice
from ..method import Method
from .auto import AUTO
from .composite import COMPOSITE
from .elements import ELEMENTS
from .histogram import HISTOGRAM
from .layers import LAYERS
from .patches import PATCHES
from .pixels import PIXELS

# Add new ones at the end: a .blend file stores the position.
_ALL: tuple[Method[Any], ...] = (AUTO, PATCHES, HISTOGRAM, PIXELS, LAYERS, COMPOSITE, ELEMENTS)

METHODS = {method.name: method for method in _ALL}
METHOD_NAMES = Choice({method.name: method.help for method in _ALL}, {method.name: method.label for method in _ALL})
INSPECTED = {method.name: method.inspect for method in _ALL if method.inspect}
MODELLED = {method.name: method.restore for method in _ALL if method.restore}
"""These are the methods whose models can be saved."""
