"""Which file of a vendor's set is taken for which role."""

import zipfile

import numpy as np
import pytest
from made_up import grain, normals_of
from PIL import Image

import texloom
from texloom.files.naming import only_set, sets_of_maps

# A pattern for the names, the words that fill it, and for each role the word that must be taken, with any details.
VENDORS = {
    "ambientCG": (
        "Rock058_1K-JPG_{}.jpg",
        "Color NormalGL NormalDX Displacement Roughness AmbientOcclusion Metalness Opacity",
        "color=Color normal=NormalGL height=Displacement roughness=Roughness ao=AmbientOcclusion metallic=Metalness "
        "alpha=Opacity",
    ),
    "Poly Haven": (
        "rusty_metal_05_{}_2k.png",
        "diff nor_gl nor_dx disp rough arm rough_ao",
        "color=diff normal=nor_gl height=disp roughness=rough ao=arm:red metallic=arm:blue rough_ao=rough_ao",
    ),
    "Poliigon": (
        "Tiles07_{}_2K_METALNESS.png",
        "COL NRM NRM16 DISP DISP16 BUMP GLOSS METALNESS",
        "color=COL normal=NRM16 height=DISP16 roughness=GLOSS:inverted metallic=METALNESS",
    ),
    "Megascans": (
        "vd3kfgs_4K_{}.jpg",
        "Albedo Normal Cavity ORDp",
        "color=Albedo normal=Normal cavity=Cavity ao=ORDp:red roughness=ORDp:green height=ORDp:blue",
    ),
    "Substance": (
        "Crate_{}.png",
        "Base_Color Normal_DirectX Mixed_AO Roughness Emissive",
        "color=Base_Color normal=Normal_DirectX:DirectX ao=Mixed_AO roughness=Roughness emission=Emissive",
    ),
    "Substance for Unreal": (
        "T_Crate_{}.tga",
        "BaseColor OcclusionRoughnessMetallic",
        "color=BaseColor ao=OcclusionRoughnessMetallic:red roughness=OcclusionRoughnessMetallic:green "
        "metallic=OcclusionRoughnessMetallic:blue",
    ),
    "Unreal": ("T_Crate_{}.TGA", "D N ORM", "color=D normal=N ao=ORM:red roughness=ORM:green metallic=ORM:blue"),
    "Unity HDRP": (
        "Crate_{}.tif",
        "BaseMap MaskMap",
        "color=BaseMap metallic=MaskMap:red ao=MaskMap:green roughness=MaskMap:alpha:inverted",
    ),
    "glTF": (
        "{}.png",
        "baseColor metallicRoughness",
        "color=baseColor roughness=metallicRoughness:green metallic=metallicRoughness:blue",
    ),
    "Megascans for Unreal": (
        "T_vd3kfgs_2K_{}.png",
        "B N ORM",
        "color=B normal=N ao=ORM:red roughness=ORM:green metallic=ORM:blue",
    ),
    "Substance for Unity": (
        "Crate_{}.png",
        "AlbedoTransparency MetallicSmoothness Normal",
        "color=AlbedoTransparency metallic=MetallicSmoothness:red roughness=MetallicSmoothness:alpha:inverted "
        "normal=Normal",
    ),
    **{
        f"glTF by {word}": (
            "Crate_{}.png",
            f"baseColor {word}",
            f"color=baseColor roughness={word}:green metallic={word}:blue",
        )
        for word in ("roughnessMetallic", "metalRoughness", "metal_rough")
    },
    "RMA": ("T_Crate_{}.png", "BC RMA", "color=BC roughness=RMA:red metallic=RMA:green ao=RMA:blue"),
    "MRAO": ("Crate_{}.png", "col MRAO", "color=col metallic=MRAO:red roughness=MRAO:green ao=MRAO:blue"),
    "Terrain3D": (
        "rock_{}.png",
        "alb_ht nrm_rgh",
        "color=alb_ht height=alb_ht:alpha normal=nrm_rgh roughness=nrm_rgh:alpha",
    ),
    "no separators": ("Wall{}.png", "BaseColor NormalDX AO", "color=BaseColor normal=NormalDX:DirectX ao=AO"),
    "no separators, and a number": ("wall1{}.png", "col norm R", "color=col normal=norm roughness=R"),
    "no separators, and a size": ("Wall{}2K.png", "Color Height", "color=Color height=Height"),
    "no separators, and a bare colour": ("wall{}.png", " normal", "color= normal=normal"),
    "a name that ends in half a packed term": ("old_metal_{}.png", "diff rough", "color=diff roughness=rough"),
    "a name that ends in half a term": ("army_base_{}.png", "color normal", "color=color normal=normal"),
    "a name that ends in a term": ("old_metallic_{}.png", "color roughness", "color=color roughness=roughness"),
    "the role first": ("{}_rock.png", "diffuse normal", "color=diffuse normal=normal"),
    "a bare colour": ("wall{}.png", " _normal", "color= normal=_normal"),
    "a map of one's own": ("wall_{}.png", "color wetness", "color=color wetness=wetness"),
}


def taken(files):
    return {part.role: part.describe() for part in only_set(sets_of_maps(files), "folder")[1]}


@pytest.mark.parametrize("case", [str, str.lower, str.upper])
@pytest.mark.parametrize("vendor", VENDORS)
def test_each_vendors_names(vendor, case):
    pattern, words, roles = VENDORS[vendor]
    expected = {}
    for role, choice in (entry.split("=") for entry in roles.split()):
        word, *details = choice.split(":")
        expected[role] = case(pattern.format(word)) + (f" ({', '.join(details)})" if details else "")
    assert taken([case(pattern.format(word)) for word in words.split(" ")]) == expected


@pytest.mark.parametrize(
    "preview", ["Rock058.png", "Rock058_1K-JPG.png", "Rock058_PREVIEW.jpg", "previews/a_color.jpg"]
)
def test_previews_are_skipped(preview):
    files = {"color": "Rock058_1K-JPG_Color.jpg", "roughness": "Rock058_1K-JPG_Roughness.jpg"}
    assert taken([*files.values(), preview]) == files


@pytest.mark.parametrize(
    ("files", "named"),
    [
        ("moss_color.png moss_normal.png rock_color.png rock_normal.png", "2 materials: moss, rock"),
        ("rock_color.png rock_albedo.png", "'rock_color.png' and 'rock_albedo.png'"),
        ("a/color.png b/color.png", "'a/color.png' and 'b/color.png'"),
        ("rock_jpg_color.jpg rock_png_color.png", "2 materials"),
        ("photo.png photo.jpg", "photo.png, photo.jpg"),
        ("rough_wall.png metal_plate.png", "rough_wall, metal_plate"),
        ("leaf_a.png leaf_b.png leaf_c.png leaf_d.png leaf_e.png", "5 materials"),
        ("leafA.png leafB.png leafC.png leafD.png leafE.png", "5 materials"),
        ("watercolor.png trough.png", "2 materials"),
        ("WallColor.png WallNormal.png FloorColor.png FloorNormal.png", "2 materials: Floor, Wall"),
        ("old_metal_diff.png old_metal_rough.png rock_diff.png rock_rough.png", "2 materials: old_metal, rock"),
    ],
)
def test_an_ambiguity_names_the_candidates(files, named):
    with pytest.raises(texloom.TexloomError, match=named):
        taken(files.split())


def test_the_first_of_several_variants_is_taken_and_named():
    files = [f"Tiles07_{word}_2K.jpg" for word in ("COL_VAR2", "COL_VAR1", "NRM")]
    assert taken(files) == {"color": f"{files[1]} (the first variant)", "normal": files[2]}


def save(path, values):
    Image.fromarray(np.rint(np.squeeze(values) * 255).astype(np.uint8)).save(path)
    return path


def test_packed_channels_and_gloss_give_their_values_at_the_largest_size(tmp_path):
    save(tmp_path / "a_MaskMap.png", np.full((16, 16, 4), (0.2, 0.4, 0.6, 0.0)))
    save(tmp_path / "a_Albedo.png", grain(64, 64))
    found = texloom.read(tmp_path)
    assert found.size == (64, 64) and "alpha" not in found
    assert all(
        np.allclose(found[role], v, atol=1e-3) for role, v in {"metallic": 0.2, "ao": 0.4, "roughness": 1}.items()
    )
    save(tmp_path / "a_Gloss.png", np.full((32, 32), 0.2))
    assert np.allclose(texloom.read(tmp_path)["roughness"], 0.8, atol=1e-3)


@pytest.mark.parametrize("suffix", [".png", ".jpg"])
@pytest.mark.parametrize("style", ["OpenGL", "DirectX"])
def test_an_unlabelled_normal_map_is_judged_reported_and_can_be_overridden(tmp_path, style, suffix):
    opengl = normals_of(grain(channels=1, sigma=4)[..., 0], 20)
    flipped = opengl * (1, -1, 1) + (0, 1, 0)
    file = save(tmp_path / f"T_Crate_N{suffix}", opengl if style == "OpenGL" else flipped)
    for source in (file, tmp_path):
        found = texloom.read(source)
        assert np.abs(found["normal"] - opengl).mean() < 0.02
        assert found.notes == (f"normal: {file.name} ({style}, judged by its data)",)
        overridden = texloom.read(source, normals="directx" if style == "OpenGL" else "opengl")
        assert np.abs(overridden["normal"] - flipped).mean() < 0.02


@pytest.mark.parametrize("name", ["rough_stone_wall.png", "rusty_metal.png", "wall_n.png"])
def test_a_lone_photo_is_colour_whatever_its_name_suggests(tmp_path, name):
    assert list(texloom.read(save(tmp_path / name, grain()))) == ["color"]


@pytest.mark.parametrize("folder", ["", "Rock/textures/", "./", "Rock\\textures\\"])
def test_a_zip_reads_as_it_was_downloaded(tmp_path, folder):
    image = save(tmp_path / "image.png", grain(channels=1))
    with zipfile.ZipFile(download := tmp_path / "Rock058_1K-PNG.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("Rock058_1K-PNG_Color.png", "Rock058_1K-PNG_Roughness.png", "Rock058.png"):
            archive.writestr(folder + name, image.read_bytes())
        for name in ("__MACOSX/Rock_Color.png", "._Rock058_1K-PNG_Color.png", "Thumbs.db", "Rock058.usdc"):
            archive.writestr(folder + name, "not an image")
    found = texloom.read(download)
    assert list(found) == ["color", "roughness"]
    assert np.allclose(found["roughness"][..., 0] * 255, np.asarray(Image.open(image)), atol=1e-3)


def test_real_sets_get_their_roles_and_real_normals_their_direction(samples, tmp_path):
    common = {"color", "normal", "roughness"}
    extra = {"cliff": {"ao", "metallic"}, "grass": {"height"}, "rusty_metal": set(), "rock": {"ao", "height"}}
    for name, roles in extra.items():
        assert set(texloom.read(samples / "materials" / name)) == common | roles
    for file in (samples / "materials").glob("*/*_[nN]or*"):
        (unlabelled := tmp_path / "a_normal.jpg").write_bytes(file.read_bytes())
        is_directx = "DX" in file.name or file.parent.name == "grass"
        assert ("DirectX" in texloom.read(unlabelled).notes[0]) == is_directx, file.name
