"""The process that works for Blender. `handover` describes how the two talk."""
