"""Compares the cases.json of the working folder with PROJ. src/report/proj_tests.rs writes it."""

import json
import sys
from functools import cache
from pathlib import Path

import numpy as np
from pyproj import CRS, Proj, Transformer

FRAMES = {
    "ITRF2020": 9988, "ITRF2014": 7789, "ITRF2008": 5332, "ETRF2000": 7930, "ETRF2014": 8401, "ETRF2020": 10569,
    "NAD83(2011)": 6317, "NAD83(CSRS)v8": 10412, "GDA2020": 7842,
    # SIRGAS2000 is ITRF2000 at the epoch 2000.4.
    "SIRGAS2000": 4919,
}
PLATES = {
    "amurian": "AMUR", "antarctic": "ANTA", "arabian": "ARAB", "australian": "AUST", "caribbean": "CARB",
    "eurasian": "EURA", "indian": "INDI", "nazca": "NAZC", "north-american": "NOAM", "nubian": "NUBI",
    "pacific": "PCFC", "south-american": "SOAM", "somalian": "SOMA",
}
EGM96 = "/usr/share/proj/egm96_15.gtx"
pipeline = cache(Transformer.from_pipeline)
between = cache(Transformer.from_crs)


def frame_misses(case):
    xyz = np.array(case["from"])
    if case["plate"]:
        model = pipeline(f"+init=ITRF2020:{PLATES[case['plate']]}_T +t_epoch={case['observed']}")
        moved = model.transform(*xyz, case["epoch"])[:3]
        # The model's authors say to keep the height.
        cartesian = pipeline("+proj=cart +ellps=GRS80")
        place = cartesian.transform(*moved, direction="INVERSE")[:2]
        xyz = cartesian.transform(*place, cartesian.transform(*xyz, direction="INVERSE")[2])
    expected = between(9988, FRAMES[case["frame"]]).transform(*xyz, case["epoch"])[:3]
    return {"position, m": (np.linalg.norm(np.subtract(expected, case["to"])), 1e-3)}


def projection_misses(case):
    ours = case["projected"]
    crs = CRS(ours["crs"])
    projection = Proj(crs)
    factors = projection.get_factors(*case["place"])
    assert abs(crs.axis_info[0].unit_conversion_factor - ours["unit_m"]) < 1e-12, case
    miss = np.subtract(projection(*case["place"]), [ours["easting"], ours["northing"]])
    scale = np.subtract([factors.parallel_scale, factors.meridional_scale], ours["scale_factor_en"])
    return {
        "position, m": (np.linalg.norm(miss) * ours["unit_m"], 1e-3),
        "scale factor": (abs(scale).max(), 1e-7),
        "convergence, degrees": (abs(factors.meridian_convergence - ours["convergence_deg"]), 1e-5),
    }


def geoid_misses(case):
    expected = -pipeline(f"+proj=vgridshift +grids={Path(case['file']).resolve()}").transform(*case["place"], 0)[2]
    if not np.isfinite(expected) or case["undulation_m"] is None:
        assert not np.isfinite(expected) and case["undulation_m"] is None and "regional" in case["file"], case
        return {}
    original = -pipeline(f"+proj=vgridshift +grids={EGM96}").transform(*case["place"], 0)[2]
    assert abs(original - expected) < 0.003, case
    return {"undulation, m": (abs(expected - case["undulation_m"]), 1e-3)}


def write_tiffs():
    import rasterio
    from rasterio.transform import Affine

    with rasterio.open(EGM96) as source:
        values, transform = source.read(1), source.transform

    def write(name, bands, kind="VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", point=True, scaled=None, **options):
        options = {"transform": transform, "crs": "EPSG:4326", **options}
        count, height, width = np.shape(bands)
        with rasterio.open(name, "w", "GTiff", width, height, count, dtype=bands[0].dtype, **options) as file:
            file.update_tags(AREA_OR_POINT="Point" if point else "Area", **({"TYPE": kind} if kind else {}))
            if scaled:
                file.scales, file.offsets = [scaled[0]], [scaled[1]]
            file.write(np.array(bands))

    write("geoid-as-published.tif", [values], tiled=True, compress="deflate", predictor=3, interleave="band", crs="EPSG:4979")
    write("geoid-unnamed.tif", [values], kind=None, point=False, endianness="big", compress="lzw")
    integers = np.round((values + 10) / 0.004).astype("int16")
    write("geoid-integers.tif", [integers], scaled=(0.004, -10), compress="deflate", predictor=2, bigtiff="yes")
    write("geoid-with-sigmas.tif", [values, 0 * values], tiled=True, compress="deflate", interleave="band")
    europe = values[100:200, 680:840].copy()
    europe[50:60, 35:45] = -32768
    write("geoid-regional.tif", [europe], nodata=-32768, transform=transform * Affine.translation(680, 100))
    Path("cut.tif").write_bytes(Path("geoid-as-published.tif").read_bytes()[:500_000])
    write("shifts.tif", [europe / 1e3] * 2, kind="HORIZONTAL_OFFSET")
    write("terrain.tif", [values[:99, :99]], kind=None, transform=Affine(3e-4, 0, 5, 0, -3e-4, 52))
    write("photograph.tif", [np.zeros((50, 50), "uint8")] * 3, kind=None, crs=None)


def compare(misses_of):
    worst, failures = {}, []
    for case in json.loads(Path("cases.json").read_text()):
        for what, (miss, limit) in misses_of(case).items():
            worst[what] = max(worst.get(what, 0), miss)
            if not miss < limit:
                failures.append(f"{what} {miss:.3g}: {case}")
    print("Largest differences from PROJ:", worst)
    assert worst and not failures, f"{len(failures)} differ:\n" + "\n".join(failures[:20])


if __name__ == "__main__":
    tasks = {"frames": frame_misses, "projections": projection_misses, "geoids": geoid_misses}
    write_tiffs() if sys.argv[1] == "write-tiffs" else compare(tasks[sys.argv[1]])
