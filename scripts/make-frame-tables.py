"""Writes the tables of src/report: the projected systems, and the outlines of the plates.

Needs the Python packages pyproj, shapely and platemotion, which carries the MORVEL outlines.
"""

import warnings
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from pyproj import CRS, Geod
from pyproj.database import get_database_metadata, query_crs_info
from shapely import LineString

REPORT = Path(__file__).resolve().parent.parent / "src/report"
# The geographic systems of `ReferenceFrame::of_datum`.
DATUMS = {4326, 4258, 4171, 9702, 9777, 9782, 10284, 6318, 4617, 8255, 10414, 7844, 4674}
METHODS = {"utm", "tmerc", "lcc", "aea", "laea", "stere", "sterea", "omerc", "somerc", "merc", "poly"}
UNITS = {"metre": "m", "US survey foot": "us-ft", "foot": "ft"}
# Each plate's file, and the latitude and longitude of a place on it.
PLATES = {
    "AMUR": ("am", 45, 125), "ANTA": ("an", -80, 0), "ARAB": ("ar", 24, 46), "AUST": ("au", -25, 135),
    "CARB": ("ca", 15, -75), "EURA": ("eu", 52, 20), "INDI": ("in", 20, 78), "NAZC": ("nz", -20, -90),
    "NOAM": ("na", 40, -100), "NUBI": ("nu", 10, 10), "PCFC": ("pa", 20, -156), "SOAM": ("sa", -15, -48),
    "SOMA": ("sm", 2, 45),
}


def definition(crs):
    """The projection alone, as PROJ's parameters; None where Trilane does not take it."""
    try:
        parameters = crs.to_dict()
    except Exception:
        return None
    is_plain = not {"axis", "nadgrids", "R", "a", "pm"} & set(parameters) and crs.axis_info[0].unit_name in UNITS
    if parameters.get("proj") not in METHODS or not is_plain:
        return None
    kept = {key: value for key, value in parameters.items() if key not in ("datum", "towgs84", "no_defs", "type")}
    kept.setdefault("ellps", "WGS84" if parameters.get("datum") == "WGS84" else "GRS80")
    return " ".join(f"+{key}" if value is None or value is True else f"+{key}={value}" for key, value in kept.items())


def systems():
    taken, refused = [], defaultdict(list)
    uses = defaultdict(list)
    for info in query_crs_info("EPSG", "PROJECTED_CRS"):
        uses[int(info.code)].append(info)
    for _, [info, *others] in sorted(uses.items()):
        crs = CRS.from_epsg(info.code)
        datum = crs.geodetic_crs.to_json_dict().get("id", {}).get("code")
        if datum not in DATUMS:
            refused[crs.geodetic_crs.name].append(info.code)
        elif parameters := definition(crs):
            bounds = np.array([use.area_of_use.bounds for use in [info, *others]])
            area = " ".join(f"{degrees:g}" for degrees in [*bounds.min(axis=0)[:2], *bounds.max(axis=0)[2:]])
            taken.append(f"{info.code}\t{info.name}\t{datum}\t{area}\t{parameters}")
        else:
            refused[""].append(info.code)
    source = f"# From the EPSG Dataset {get_database_metadata('EPSG.VERSION')} of IOGP, by scripts/make-frame-tables.py.\n"
    heading = "# Code, name, geographic system, area (west south east north) and projection.\n"
    (REPORT / "crs_taken.tsv").write_text(source + heading + "\n".join(taken) + "\n")
    heading = "# A datum and its systems' codes. Those without a datum have a projection that is not taken.\n"
    rows = [f"{name}\t{' '.join(codes)}" for name, codes in sorted(refused.items())]
    (REPORT / "crs_refused.tsv").write_text(source + heading + "\n".join(rows) + "\n")


def outlines():
    folder = Path(find_spec("platemotion").origin).parent / "data/NnrMRVL_PltBndsLatLon"
    rows = []
    for code, (name, latitude, longitude) in PLATES.items():
        latitudes, longitudes = np.loadtxt(folder / name, skiprows=1).T
        line = LineString(zip(np.unwrap(longitudes, period=360), latitudes)).simplify(0.1).segmentize(5)
        points = np.array(line.coords)
        azimuths = [Geod(ellps="sphere").inv(longitude, latitude, *point)[0] for point in points]
        turn = np.unwrap(azimuths + azimuths[:1], period=360)
        assert abs(abs(turn[-1] - turn[0]) - 360) < 1, code
        points = points if turn[-1] > turn[0] else points[::-1]
        rows.append(code + "".join(f" {y:.1f} {(x + 180) % 360 - 180:.1f}" for x, y in points))
    heading = (
        "# The plates of MORVEL (DeMets, Gordon and Argus 2010), simplified by scripts/make-frame-tables.py.\n"
        "# Latitudes and longitudes, clockwise.\n"
    )
    (REPORT / "plate_outlines.txt").write_text(heading + "\n".join(rows) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    systems()
    outlines()
