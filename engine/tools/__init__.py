"""The tools. Importing this loads their declarations only, and nothing heavier than numpy."""

from ..core.tool import Tool
from .augment import AUGMENT
from .blend import BLEND
from .cover import COVER
from .grow import GROW
from .hybrid import HYBRID
from .mend import MEND
from .relief import RELIEF

TOOLS: dict[str, Tool] = {tool.name: tool for tool in (GROW, BLEND, AUGMENT, HYBRID, MEND, COVER, RELIEF)}
