"""Parallel pixel synthesis (Lefebvre and Hoppe 2005) with the extensions of Risser et al., for Grow and Hybrid."""
