"""The tools. Importing this loads their declarations only, and nothing heavier than numpy."""

from ..core.tool import Tool
from .augment import AUGMENT
from .blend import BLEND
from .cover import COVER
from .endless import ENDLESS
from .grow import GROW
from .hybrid import HYBRID
from .mend import MEND
from .relief import RELIEF

# Add new ones at the end: a .blend file stores the position.
TOOLS: dict[str, Tool] = {tool.name: tool for tool in (GROW, BLEND, AUGMENT, HYBRID, MEND, ENDLESS, COVER, RELIEF)}
MAP_TOOLS = {name: tool for name, tool in TOOLS.items() if not tool.makes_shader}
"""The tools whose results are maps. The library, the command and job files have these."""
TOOLS_BY_USE = GROW, COVER, BLEND, RELIEF, MEND, ENDLESS, AUGMENT, HYBRID
"""The order of the panel's buttons, the most used first."""
