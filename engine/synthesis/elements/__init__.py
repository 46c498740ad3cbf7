"""Synthesis from whole elements: packed ones are laid edge to edge, and loose ones are scattered on a ground."""
