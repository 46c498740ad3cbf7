"""The paper's own method (Risser et al., section 2), in which each pixel chooses where it comes from."""
