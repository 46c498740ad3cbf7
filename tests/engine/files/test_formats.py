"""Images read to the right values, checked against Pillow, OpenCV and hand-built files."""

import struct
import sys
import zlib

import cv2
import numpy as np
import pytest
from made_up import grain, map_set
from PIL import Image, ImageOps

import texloom

oiio = pytest.importorskip("OpenImageIO")

LEVELS = np.random.default_rng(0).integers(0, 65536, (20, 28, 4), dtype=np.uint16)
BYTES = (LEVELS >> 8).astype(np.uint8)
LOSSLESS = {"PNG": {}, "TIFF": {"compression": "tiff_lzw"}, "TGA": {}, "WEBP": {"lossless": True, "exact": True}}


@pytest.fixture(params=["OpenImageIO", "Pillow"])
def either_decoder(request, monkeypatch):
    """Some builds of Blender have no OpenImageIO."""
    if request.param == "Pillow":
        monkeypatch.setitem(sys.modules, "OpenImageIO", None)


def rgba(material):
    colour = np.broadcast_to(material["color"], (*material.shape, 3))
    return np.dstack([colour, material.get("alpha", np.ones(material.shape))])


def encoded(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * np.abs(linear) ** (1 / 2.4) - 0.055)


def save_exr(path, pixels, names="RGBA", **window):
    spec = oiio.ImageSpec(*pixels.shape[1::-1], pixels.shape[2], "float")
    spec.channelnames = tuple(names[: pixels.shape[2]])
    for name, value in window.items():
        setattr(spec, name, value)
    output = oiio.ImageOutput.create(str(path))
    assert output.open(str(path), spec) and output.write_image(pixels.astype(np.float32)) and output.close()
    return path


def linear_profile():
    """An ICC profile with sRGB's primaries and a gamma of 1."""
    xyz = lambda *values: b"XYZ \0\0\0\0" + struct.pack(">3i", *(round(v * 65536) for v in values))  # noqa: E731
    tags = {
        b"wtpt": xyz(0.9642, 1, 0.8249),
        b"rXYZ": xyz(0.4360, 0.2225, 0.0139),
        b"gXYZ": xyz(0.3851, 0.7169, 0.0971),
        b"bXYZ": xyz(0.1431, 0.0606, 0.7139),
        **dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), b"curv".ljust(20, b"\0")),
    }
    start = 132 + 12 * len(tags)
    table = b"".join(name + struct.pack(">II", start + 20 * index, 20) for index, name in enumerate(tags))
    header = struct.pack(">I4xI12s12x4s28x12s48x", start + 140, 2 << 24, b"mntrRGB XYZ ", b"acsp", tags[b"wtpt"][8:])
    return header + struct.pack(">I", len(tags)) + table + b"".join(tags.values())


def save_png(path, pixels, profile):
    png = cv2.imencode(".png", pixels[..., ::-1])[1].tobytes()
    # Stored blocks, because libpng drops a profile that deflates to too few bytes.
    chunk = b"iCCPlinear\0\0" + zlib.compress(profile, 0)
    path.write_bytes(
        png[:33] + struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[33:]
    )


@pytest.mark.parametrize("name", ["50% [wet] глина 石.{}", "wrong.JPG", "wrong.tga", "bare"])
@pytest.mark.parametrize("kind", LOSSLESS)
def test_alpha_stays_straight_whatever_the_file_is_called(tmp_path, either_decoder, kind, name):
    Image.fromarray(BYTES).save(file := tmp_path / name.format(kind), kind, **LOSSLESS[kind])
    assert np.array_equal(np.rint(rgba(texloom.read(file)) * 255), BYTES)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        *(("PNG", mode) for mode in ("1", "L", "LA", "P")),
        *(("TIFF", mode) for mode in ("1", "L", "LA", "P", "CMYK")),
        *(("BMP", mode) for mode in ("L", "P", "RGB")),
        *(("TGA", mode) for mode in ("L", "LA", "P", "RGB")),
        *(("JPEG", mode) for mode in ("L", "RGB", "CMYK")),
    ],
)
def test_each_kind_of_pixel_reads_as_pillow_shows_it(tmp_path, either_decoder, kind, mode):
    picture = Image.fromarray(BYTES if mode == "LA" else BYTES[..., :3]).convert(mode)
    picture.save(file := tmp_path / f"a.{kind}", kind, subsampling=0)
    assert np.abs(rgba(texloom.read(file)) * 255 - np.asarray(Image.open(file).convert("RGBA"))).max() < 1.5


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("order", [[0], [2, 1, 0]])
def test_sixteen_bits_keep_every_level(tmp_path, either_decoder, suffix, order):
    cv2.imwrite(str(file := tmp_path / f"a{suffix}"), LEVELS[..., order])
    copy = texloom.write(texloom.read(file), tmp_path / "copy.png")[0]
    assert np.array_equal(np.atleast_3d(cv2.imread(str(copy), cv2.IMREAD_UNCHANGED)), LEVELS[..., order])


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG", "WEBP"])
def test_every_exif_orientation_comes_upright(tmp_path, either_decoder, kind):
    for orientation in range(1, 9):
        (exif := Image.Exif())[0x0112] = orientation
        file = tmp_path / f"{orientation}.{kind}"
        Image.fromarray(BYTES[..., :3]).save(file, kind, exif=exif, subsampling=0, **LOSSLESS.get(kind, {}))
        expected = np.asarray(ImageOps.exif_transpose(Image.open(file)))
        assert np.abs(texloom.read(file)["color"] * 255 - expected).max() < 1.5, orientation


@pytest.mark.parametrize("pixels", [BYTES[..., :3], LEVELS[..., :3]], ids=["8", "16"])
def test_a_profile_applies_to_colour_and_never_to_data(tmp_path, either_decoder, pixels):
    for role in ("color", "normalgl"):
        save_png(tmp_path / f"a_{role}.png", pixels, linear_profile())
    found, stored = texloom.read(tmp_path), pixels / np.iinfo(pixels.dtype).max
    assert np.abs(found["color"] - encoded(stored))[stored > 0.04].max() < 0.01
    assert np.allclose(found["normal"], stored, atol=1e-6)
    assert (len(np.unique(found["color"])) > 256) == (pixels.itemsize == 2)


def test_exr_colour_is_linear_and_premultiplied_but_its_data_is_raw(tmp_path):
    values = LEVELS / 65535 * (8, 8, 8, 0.9) + (0, 0, 0, 0.1)
    save_exr(tmp_path / "a_color.exr", np.dstack([values[..., :3] * values[..., 3:], values[..., 3]]))
    save_exr(tmp_path / "a_maskmap.exr", values)
    found = texloom.read(tmp_path)
    assert np.allclose(found["color"], encoded(values[..., :3]), atol=1e-4)
    assert np.allclose(found["alpha"], values[..., 3:])
    assert np.allclose(found["metallic"], values[..., :1])
    assert np.allclose(found["roughness"], 1 - values[..., 3:], atol=1e-6)


def test_a_depth_pass_is_not_transparency(tmp_path):
    assert list(texloom.read(save_exr(tmp_path / "a.exr", LEVELS / 999, "RGBZ"))) == ["color"]


def test_an_exr_is_cropped_to_its_display_window(tmp_path):
    file = save_exr(tmp_path / "a.exr", BYTES[..., :3] / 255, x=-3, y=-2, full_width=20, full_height=16)
    assert np.allclose(texloom.read(file)["color"], encoded(BYTES[2:18, 3:23, :3] / 255), atol=1e-5)


def test_radiance_keeps_values_beyond_one(tmp_path):
    cv2.imwrite(str(file := tmp_path / "a.hdr"), linear := 20 * grain())
    assert np.allclose(texloom.read(file)["color"], encoded(linear[..., ::-1]), rtol=0.03)


@pytest.mark.parametrize("colour_side", [20, 60])
def test_nan_and_infinity_are_repaired_with_a_warning(tmp_path, colour_side):
    heights = np.full((20, 20, 1), 0.25)
    heights[3, 4], heights[9, 9], heights[15, 2] = np.nan, np.inf, -np.inf
    save_exr(tmp_path / "a_height.exr", heights, "Y")
    save_exr(tmp_path / "a_color.exr", grain(colour_side, colour_side))
    with pytest.warns(texloom.TexloomWarning, match="'height' map has 3 NaN or infinite"):
        assert np.allclose(texloom.read(tmp_path)["height"], 0.25, atol=1e-5)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".tga", ".webp"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_pillow_reads_back_what_was_written(tmp_path, suffix, channels):
    pixels = np.maximum(BYTES[..., :channels], 1)
    (file,) = texloom.write(pixels, tmp_path / f"a{suffix}")
    expected = Image.fromarray(pixels[..., 0] if channels == 1 else pixels).convert("RGBA")
    assert np.array_equal(np.asarray(Image.open(file).convert("RGBA")), np.asarray(expected))


def test_a_png_of_many_strips_is_one_valid_stream(tmp_path):
    pixels = np.tile(BYTES, (60, 30, 1))
    assert np.array_equal(np.asarray(Image.open(texloom.write(pixels, tmp_path / "a.png")[0])), pixels)


@pytest.mark.parametrize("name", ["set", "set/wall.tif", "set/wall.exr"])
def test_a_float_set_survives_writing_and_reading(tmp_path, name):
    alpha = grain(channels=1, seed=2) + 0.01
    before = texloom.Material({**map_set(), "color": 4 * grain(), "alpha": alpha, "wetness": 9 * alpha - 4})
    texloom.write(before, tmp_path / name)
    after = texloom.read(tmp_path / "set")
    assert list(after) == list(before)
    assert all(np.allclose(after[role], before[role], atol=1e-4) for role in before)


def test_a_format_that_loses_something_says_so(tmp_path):
    with pytest.warns(texloom.TexloomWarning, match="only 8 of the (color|alpha) map's 16 bits"):
        files = texloom.write(LEVELS, tmp_path / "a.jpg")
    assert [file.name for file in files] == ["a.jpg", "a_alpha.jpg"]
    with pytest.warns(texloom.TexloomWarning, match="beyond 0 to 1"):
        texloom.write(3 * grain(), tmp_path / "a.png")


def test_the_real_formats_read_as_other_libraries_show_them(samples):
    files = [file for kind in ("pngsuite", "pillow", "exif") for file in (samples / "formats" / kind).glob("*.*")]
    assert len(files) >= 30
    for file in files:
        found = texloom.read(file)
        if found.depths["color"] == 16:
            expected = np.atleast_3d(cv2.imread(str(file), cv2.IMREAD_UNCHANGED))
            expected = expected[..., [2, 1, 0, 3][: expected.shape[2]]] if expected.shape[2] > 1 else expected
            assert np.abs(rgba(found)[..., : expected.shape[2]] * 65535 - expected).max() < 0.5, file.name
        elif file.name == "tbbn0g04.png":  # Pillow does not scale a 4-bit key for transparency.
            assert np.array_equal(found["alpha"][..., 0] == 0, np.asarray(Image.open(file)) == 255)
        else:
            expected = np.asarray(ImageOps.exif_transpose(Image.open(file)).convert("RGBA"))
            assert np.abs(rgba(found) * 255 - expected).mean() < 0.6, file.name


@pytest.mark.filterwarnings("ignore::texloom.TexloomWarning")
def test_the_real_exrs_read_at_their_sizes(samples):
    found = {file.stem: texloom.read(file) for file in (samples / "formats" / "exr").glob("*.exr")}
    assert found["t01"].size == found["t07"].size == (400, 300)
    assert np.array_equal(found["t01"]["color"], found["t07"]["color"])
    assert found["BrightRings"]["color"].max() > 10
    assert found["Garden"]["color"].shape[2] == found["GrayRampsHorizontal"]["color"].shape[2] == 1


def cut_out(hidden, seed=0):
    pixels = np.dstack([grain(64, 64, seed=seed), np.ones((64, 64))])
    pixels[20:34, 24:40] = (*hidden, 0)
    return pixels


@pytest.mark.parametrize(
    "make",
    {
        **{
            method: lambda a, b, method=method: texloom.grow(a, size=80, method=method)
            for method in ("auto", "patches", "histogram", "pixels", "layers", "composite")
        },
        "blend": texloom.blend,
        "augment": texloom.augment,
        "hybrid": texloom.hybrid,
        "mend": lambda a, b: texloom.mend(a, flatten=1),
        "mend and keep": lambda a, b: texloom.mend(a, flatten=1, transparency="keep"),
        "mend from a donor": lambda a, b: texloom.mend(a, donor=b),
    }.items(),
    ids=lambda item: item[0],
)
def test_hidden_colour_never_shows_in_a_result(make):
    first, second = (make[1](cut_out(hidden), cut_out(hidden, 1)) for hidden in ((1, 0, 1), (0, 1, 0)))
    assert np.allclose(first["color"] * first.get("alpha", 1), second["color"] * second.get("alpha", 1), atol=1e-4)


def test_hidden_colour_does_not_spread_when_a_small_map_is_scaled(tmp_path):
    pixels = np.full((20, 20, 4), 255, np.uint8)
    pixels[5:10, 5:10] = (255, 0, 255, 0)
    Image.fromarray(pixels).save(tmp_path / "a_color.png")
    Image.new("L", (80, 80)).save(tmp_path / "a_height.png")
    assert texloom.read(tmp_path)["color"].min() > 0.99


@pytest.mark.parametrize("suffix", [".tif", ".bmp", ".tga"])
def test_a_fourth_channel_that_the_format_calls_unused_is_no_transparency(tmp_path, either_decoder, suffix):
    file = tmp_path / f"a{suffix}"
    Image.frombytes("RGBX" if suffix == ".tif" else "RGBA", (28, 20), BYTES.tobytes()).save(file)
    if suffix == ".tga":
        data = bytearray(file.read_bytes())
        data[17] &= 0xF0  # the number of alpha bits
        file.write_bytes(data)
    material = texloom.read(file)
    assert list(material) == ["color"]
    assert np.array_equal(np.rint(material["color"] * 255), BYTES[..., :3])


def test_an_exr_of_red_and_green_is_a_whole_normal_map(tmp_path):
    normals = map_set()["normal"]
    save_exr(tmp_path / "a_normal.exr", np.ascontiguousarray(normals[..., :2]), "RG")
    np.testing.assert_allclose(texloom.read(tmp_path / "a_normal.exr")["normal"], normals, atol=2e-3)


def grey_inks_profile():
    """For a press whose cyan prints as a grey of lightness 40, and whose magenta and yellow do not show."""
    corners = [(0 if black else 102 if cyan else 255, 128, 128) for cyan, _, _, black in np.ndindex(2, 2, 2, 2)]
    matrix, curve = struct.pack(">9i", *(np.eye(3, dtype=int).ravel() << 16)), bytes(range(256))
    table = b"mft1\0\0\0\0\4\3\2\0" + matrix + curve * 4 + np.uint8(corners).tobytes() + curve * 3
    header = struct.pack(">I4xI", 144 + len(table), 0x02100000) + b"prtrCMYKLab " + bytes(12) + b"acsp"
    return header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


@pytest.mark.parametrize("suffix", [".tif", ".jpg"])
def test_inks_are_mixed_by_their_profile(tmp_path, either_decoder, suffix):
    Image.new("CMYK", (16, 16), (255, 0, 90, 0)).save(tmp_path / f"a{suffix}", icc_profile=grey_inks_profile())
    lightness_40 = encoded(np.float64(((40 + 16) / 116) ** 3))
    np.testing.assert_allclose(texloom.read(tmp_path / f"a{suffix}")["color"], lightness_40, atol=0.015)
