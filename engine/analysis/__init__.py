"""Reading a sample: its light, landmarks, lattice, elements and other traits."""
