"""Synthesis of regular textures: bricks in their bond, stripes, planks, and patches in phase with a lattice."""
