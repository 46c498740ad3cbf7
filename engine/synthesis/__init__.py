"""Deciding where each pixel of a result comes from on an exemplar, and rendering all maps from that decision."""
