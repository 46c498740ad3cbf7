"""Image-processing parts that the tools share."""
