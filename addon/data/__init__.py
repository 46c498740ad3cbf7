"""Images, meshes and materials, on their way to the worker and back."""
