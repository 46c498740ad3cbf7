import importlib.util
import sys

import pytest
from project import ROOT

# The checkout is the package `extension`, so that tests can import from it. `test_install` covers the zip.
spec = importlib.util.spec_from_file_location("extension", ROOT / "__init__.py")
extension = sys.modules["extension"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(extension)


@pytest.fixture(scope="session")
def registered():
    extension.register()
    yield
    extension.unregister()


@pytest.fixture(autouse=True)
def plane(registered):
    """An empty file but for the active object, a plane."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_plane_add()
    return bpy.context.object
