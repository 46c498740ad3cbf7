"""Laying patches on a mesh. Lengths are in pixels of the guide, and a place in a plane is a complex number, y up."""
