"""Regular patterns: guessing their `periods`, `fitting` a `lattice` to them, and finding their joints and bricks."""
