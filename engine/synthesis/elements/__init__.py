"""Laying whole elements: packed ones edge to edge, and loose ones on a ground."""
