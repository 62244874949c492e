"""The ground from tiles and GeoTIFFs."""

import zipfile

import numpy as np
import pytest
import rasterio
from rasterio import warp

import pdsc
from pdsc.basics import limits
from tests.support.air import HERE, day, tile

VOID = -32768


def slope(east, north):
    return 2000 + (east / 10 + north / 20).clip(-1500, 1500)


def geotiff(path, crs, cell, west=-1000, east=4000, unit=1.0, bands=1, **options):
    """Of the slope, from about so many metres east of the depot, and 1 km to each side."""
    corners = HERE.degrees(np.array([(west, -1000.0), (east, 1000)]))
    left, bottom, right, top = warp.transform_bounds("EPSG:4326", crs, *corners.ravel())
    x, y = np.meshgrid(np.arange(left, right, cell), np.arange(top, bottom, -cell))
    degrees = warp.transform(crs, "EPSG:4326", x.ravel(), y.ravel())
    heights = slope(*HERE.from_degrees(np.transpose(degrees)).T).reshape(x.shape) / unit
    placed = rasterio.Affine(cell, 0, left - cell / 2, 0, -cell, top + cell / 2)
    form = {"width": x.shape[1], "height": len(x), "count": bands, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=placed, **form, **options) as file:
        file.write(heights, 1)
        file.units = ["ft" if unit < 1 else "m"] * bands
    return path


def ends_of_the_way(terrain, end=(3000, 400)):
    return day(end, terrain=terrain).air.profiles[0][[0, -1], 1].tolist()


def test_every_form_gives_the_same_ground(folder, write):
    plain = write("n47e009 (1).HGT", tile(slope))
    with zipfile.ZipFile("download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(plain, "tiles/N47E009.hgt")
        archive.writestr("__MACOSX/tiles/._N47E009.hgt", "junk")
    halves = [
        geotiff(f"{n}.tif", "EPSG:2056", 40, *span)
        for n, span in enumerate([(-999, 1500), (1500, 4000)])
    ]
    for terrain in (
        plain,
        "download.zip",
        geotiff("degrees.tif", "EPSG:4326", 1 / 3600, compress="deflate", predictor=3),
        geotiff("feet.tif", "EPSG:32632", 25, unit=0.3048),
        halves,
    ):
        assert ends_of_the_way(terrain) == pytest.approx([2000, 2320], abs=2), terrain


def test_a_small_void_is_filled_and_a_large_one_named(write):
    def with_void(radius):
        return write(
            "N47E009.hgt",
            tile(lambda x, y: np.where(np.hypot(x - 3000, y) < radius, VOID, slope(x, y))),
        )

    assert ends_of_the_way(with_void(600), (3000, 0)) == pytest.approx([2000, 2300], abs=15)
    with pytest.raises(pdsc.InputError, match=r"void at 47\.50.*too large"):
        ends_of_the_way(with_void(2800), (3000, 0))
    both = [with_void(2800), geotiff("patch.tif", "EPSG:32632", 30)]
    assert ends_of_the_way(both, (3000, 0)) == pytest.approx([2000, 2300], abs=2)


def test_ground_that_no_file_covers(folder, write):
    near = geotiff("near.tif", "EPSG:32632", 30, east=2000)
    with pytest.raises(pdsc.InputError, match=r"add the tile N47E009, or --terrain sea"):
        ends_of_the_way(near)
    roomy = pdsc.SimpleDrone(speed_kmh=60, payload_kg=2, range_km=200)
    assert day((3000, 0), terrain=[near, "sea"], drone=roomy).air.profiles[0][-1, 1] == 0
    with pytest.raises(pdsc.InputError, match="tile N47E010"):
        day((45_000, 0), terrain=write("N47E009.hgt", tile(slope)), drone=roomy)
    assert day((3000, 0), terrain=near, weight=3).no_fly_reasons[1] == "weight"


def test_a_file_that_is_refused(folder, write, monkeypatch):
    whole = (folder / geotiff("whole.tif", "EPSG:32632", 30)).read_bytes()
    for path, message in (
        (write("ground.hgt", tile(slope)), "only its name says where"),
        (write("N47E009.hgt", tile(slope)[:-2]), "nor a whole SRTM tile"),
        (write("links.vrt", "<VRTDataset/>"), "no GeoTIFF"),
        (write("cut.tif", whole[: len(whole) // 3]), "is the file whole"),
        (geotiff("photo.tif", "EPSG:32632", 30, bands=3), "a picture"),
        (folder / "absent.tif", "no such file"),
    ):
        with pytest.raises(pdsc.InputError, match=f"{path}: .*{message}"):
            ends_of_the_way(path)
    monkeypatch.setattr(limits, "MAX_TILES", 1)
    with pytest.raises(pdsc.InputError, match="limit of 1"):
        ends_of_the_way(["whole.tif", "whole.tif"])
