"""Deciding where each pixel of a result comes from on a sheet, and rendering all maps from that decision."""
