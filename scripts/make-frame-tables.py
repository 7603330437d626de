"""Writes the tables of projected systems, of geoids and of the plates' outlines: all, or those named.

Needs the Python package pyproj. The outlines also need shapely, and platemotion, which carries those of MORVEL.
"""

import sqlite3
import sys
import warnings
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from pyproj import CRS, Geod
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.datadir import get_data_dir

ROOT = Path(__file__).resolve().parent.parent
SOURCE = f"# From the EPSG Dataset {get_database_metadata('EPSG.VERSION')} of IOGP, by scripts/make-frame-tables.py.\n"
# The geographic systems of `ReferenceFrame::of_datum`.
DATUMS = {4326, 4258, 4171, 9702, 9777, 9782, 10284, 6318, 4617, 8255, 10414, 7844, 4674}
METHODS = {"utm", "tmerc", "lcc", "aea", "laea", "stere", "sterea", "omerc", "somerc", "merc", "poly"}
UNITS = {"metre": "m", "US survey foot": "us-ft", "foot": "ft"}
# The name to choose each geoid by, its title, and its file on PROJ's CDN.
GEOIDS = [
    ("egm2008", "EGM2008 (world)", "us_nga_egm08_25"),
    ("egm96", "EGM96 (world)", "us_nga_egm96_15"),
    ("at-evrf2000", "EVRF2000 (Austria)", "at_bev_GEOID_GRS80_Oesterreich"),
    ("au-ahd", "AHD by AUSGeoid2020 (Australia)", "au_ga_AUSGeoid2020_20180201"),
    ("au-avws", "AVWS by AGQG (Australia)", "au_ga_AGQG_20201120"),
    ("be-ostend", "Ostend by hBG18 (Belgium)", "be_ign_hBG18"),
    ("ca-cgvd2013", "CGVD2013 by CGG2013a (Canada)", "ca_nrc_CGG2013an83"),
    ("ca-cgvd28", "CGVD28 by HTv2.0, epoch 2010 (Canada)", "ca_nrc_HT2_2010v70"),
    ("ch-lhn95", "LHN95 by CHGeo2004 (Switzerland)", "ch_swisstopo_chgeo2004_ETRS89_LHN95"),
    ("ch-ln02", "LN02 by CHGeo2004 (Switzerland)", "ch_swisstopo_chgeo2004_ETRS89_LN02"),
    ("cz-baltic", "Baltic 1957 by CR-2005 (Czechia)", "cz_cuzk_CR-2005"),
    ("de-dhhn2016", "DHHN2016 by GCG2016 (Germany)", "de_bkg_gcg2016"),
    ("dk-dvr90", "DVR90 of 2023 (Denmark)", "dk_sdfi_dvr90_2023"),
    ("es-rednap", "REDNAP by EGM08-REDNAP (Spain)", "es_ign_egm08-rednap"),
    ("fr-ign69", "NGF-IGN69 by RAF20 (France)", "fr_ign_RAF20"),
    ("fr-ign78", "NGF-IGN78 by RAC23 (Corsica)", "fr_ign_RAC23"),
    ("gb-odn", "ODN and island datums by OSGM15 (Great Britain)", "uk_os_OSGM15_GB"),
    ("gb-belfast", "Belfast by OSGM15 (Northern Ireland)", "uk_os_OSGM15_Belfast"),
    ("hu-eoma", "EOMA 1980 (Hungary)", "hu_bme_geoid2014"),
    ("ie-malin", "Malin Head by OSGM15 (Ireland)", "uk_os_OSGM15_Malin"),
    ("nl-nap", "NAP by NLGEO2018 (Netherlands)", "nl_nsgi_nlgeo2018"),
    ("no-nn2000", "NN2000 by HREF2018B (Norway)", "no_kv_HREF2018B_NN2000_EUREF89"),
    ("pl-evrf2007", "PL-EVRF2007-NH by PL-geoid2021 (Poland)", "pl_gugik_geoid2021-PL-EVRF2007-NH"),
    ("pl-kron86", "PL-KRON86-NH by PL-geoid2011 (Poland)", "pl_gugik_geoid2011-PL-KRON86-NH"),
    ("pt-cascais", "Cascais by GeodPT08 (Portugal)", "pt_dgt_GeodPT08"),
    ("sk-baltic", "Baltic 1957 (Slovakia)", "sk_gku_Slovakia_ETRS89h_to_Baltic1957"),
    ("us-navd88", "NAVD88 by GEOID18 (contiguous United States)", "us_noaa_g2018u0"),
    ("us-navd88-alaska", "NAVD88 by GEOID12B (Alaska)", "us_noaa_g2012ba0"),
    ("us-prvi", "PRVD02 and VIVD09 by GEOID18 (Puerto Rico, Virgin Islands)", "us_noaa_g2018p0"),
]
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


def area_around(bounds):
    return " ".join(f"{degrees:g}" for degrees in [*np.min(bounds, axis=0)[:2], *np.max(bounds, axis=0)[2:]])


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
            area = area_around([use.area_of_use.bounds for use in [info, *others]])
            taken.append(f"{info.code}\t{info.name}\t{datum}\t{area}\t{parameters}")
        else:
            refused[""].append(info.code)
    heading = (
        "# A system that is taken: code, name, geographic system, area (west south east north) and projection.\n"
        "# Those refused: a datum and its systems' codes. Without a datum, it is their projection that is not taken.\n"
    )
    rows = taken + [f"{name}\t{' '.join(codes)}" for name, codes in sorted(refused.items())]
    (ROOT / "www/tables/projected-systems.tsv").write_text(SOURCE + heading + "\n".join(rows) + "\n")


def geoids():
    database = sqlite3.connect(Path(get_data_dir()) / "proj.db")
    query = """
        select t.source_crs_code, e.west_lon, e.south_lat, e.east_lon, e.north_lat
        from grid_alternatives a
        join grid_transformation t on t.grid_name = a.original_grid_name and not t.deprecated
        join vertical_crs v on v.auth_name = t.target_crs_auth_name and v.code = t.target_crs_code
        join usage u on u.object_table_name = 'grid_transformation'
            and u.object_auth_name = t.auth_name and u.object_code = t.code
        join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
        where a.url = ? and t.source_crs_auth_name = 'EPSG'"""
    rows = []
    for name, title, file in GEOIDS:
        uses = database.execute(query, [f"https://cdn.proj.org/{file}.tif"]).fetchall()
        datums = {CRS.from_epsg(use[0]).to_2d().to_epsg() for use in uses} & (DATUMS | {9067})
        assert datums, (file, uses)
        rows.append(f"{name}\t{title}\t{file}.tif\t{max(datums)}\t{area_around([use[1:] for use in uses])}")
    heading = "# Name, title, file, the geographic system of its heights, and area (west south east north).\n"
    (ROOT / "src/catalogue/geoids.tsv").write_text(SOURCE + heading + "\n".join(rows) + "\n")


def outlines():
    from shapely import LineString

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
    (ROOT / "src/report/plate_outlines.txt").write_text(heading + "\n".join(rows) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for table in sys.argv[1:] or ["systems", "geoids", "outlines"]:
        {"systems": systems, "geoids": geoids, "outlines": outlines}[table]()
