"""Patch-based synthesis (Doyle and Mould 2018, section 3.1). Start at `quilt.Quilt`."""
