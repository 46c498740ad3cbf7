"""Each tool's options for common cases."""

PRESETS: dict[str, dict[str, dict[str, object]]] = {
    "grow": {
        "Quick 1K": {"size": 1024},
        "Hero 4K": {"size": 4096},
        "Ground from Above": {"rotation": "any", "mirror": True},
        "Trim Strip": {"size": (4096, 512), "tile": "x"},
        "Fine Grain": {"method": "histogram"},
        "Nothing Repeats": {"method": "layers"},
    },
    "blend": {
        "Moss on Rock": {"factor": "noise", "size": 2048},
        "Sand in the Joints": {"factor": 0.3, "height": 1, "size": 2048},
        "Shoreline": {"factor": "horizontal", "size": 2048},
        "As in the Paper": {"factor": "horizontal", "separation": 0, "islands": 0, "height": 0, "method": "histogram"},
    },
    "augment": {"Film Grain": {"strength": 0.04, "static": True}, "Bold Strokes": {"strength": 0.2, "scale": 1.5}},
    "hybrid": {"Close Relatives": {"jitter": 0.15, "count": 9}, "Symmetric Creatures": {"symmetric": True, "count": 9}},
    "mend": {"Phone Photo": {"tile": "both", "flatten": 1}, "Remove an Object": {"margin": 24}},
    "cover": {"Any Way Up": {"direction": "none"}, "Upright, 4K": {"direction": "z", "size": 4096}},
    "relief": {"Subtle": {"depth": 0.4}, "Rugged": {"depth": 2, "roughness": 0.9}, "Glazed": {"roughness": 0.2}},
    "endless": {
        "Cracks or Moss": {"method": "layers", "scale": 4},
        "Ground": {"rotation": 180, "scale": 4},
        "Bark or Wood": {"patch_size": 0.5, "sharpness": 8},
    },
}
