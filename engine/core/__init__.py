"""The vocabulary that all else is written in. It needs only numpy, so Blender imports it too."""
