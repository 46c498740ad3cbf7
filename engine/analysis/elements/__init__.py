"""Finding whole stones or leaves. `by_joints` and `by_ground` propose segmentations, and `finding` traces the best."""
