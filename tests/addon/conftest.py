import importlib.util
import sys

import pytest
from project import ROOT


@pytest.fixture(scope="session")
def extension():
    """The add-on, loaded from the checkout. `test_install` covers the zip."""
    pytest.importorskip("bpy")
    spec = importlib.util.spec_from_file_location("extension", ROOT / "__init__.py")
    module = sys.modules["extension"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.register()
    yield module
    module.unregister()


@pytest.fixture(autouse=True)
def plane(extension):
    """An empty file but for the active object, a plane."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_plane_add()
    return bpy.context.object
