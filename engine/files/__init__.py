"""Reading and writing images and sets of maps. Only `naming` is light enough for Blender to import."""
