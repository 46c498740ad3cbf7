"""Mend: a sample in, the same sample out, seamless, evenly lit and with its holes filled."""

from ...core.tool import Input, Tool
from .options import MendOptions

MEND = Tool(
    name="mend",
    summary="Make a sample tile at its own size, fill its holes and even out its light",
    inputs=(Input("source", "Sample", "The image or material to mend"),),
    options=MendOptions,
    examples={
        "Make a photo tile, with even light": "wall.jpg -o wall_tiling.png --flatten 1",
        "Take a sign off a scanned wall": "wall/ -o clean/ --hole sign_mask.png",
        "Fill a hole from a second photo, and tile": "lawn.png -o out.png --hole path.png --donor more.png --tile both",
    },
)
