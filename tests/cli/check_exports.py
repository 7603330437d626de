"""Compares the files in the working folder with Trilane's JSON, using PROJ, RTKLIB, gnssanalysis and expat."""

import csv
import hashlib
import json
import subprocess
import sys
import xml.etree.ElementTree as xml
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from pyproj import Proj, Transformer

EPSG = {"ITRF2020": 9988, "ITRF2014": 7789, "ITRF2008": 5332, "ETRF2000": 7930, "NAD83(2011)": 6317, "GDA2020": 7842}
PRODUCT_FRAMES = {"IGS14": "ITRF2014", "IGS20": "ITRF2020"}
CARTESIAN = Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def close(actual, expected, tolerance=1e-3):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


def xyz(longitude, latitude, height):
    return CARTESIAN.transform(float(longitude), float(latitude), float(height))


def topocentric(origin):
    return Transformer.from_pipeline("+proj=topocentric +ellps=GRS80 +X_0={} +Y_0={} +Z_0={}".format(*origin))


def frames():
    documents = [json.loads(path.read_text()) for path in Path().glob("*.json")]
    assert {document["answer"]["frame"] for document in documents} == set(EPSG)
    for document in documents:
        position, answer = document["position"], document["answer"]
        time = datetime.fromisoformat(position["epoch"])
        year = time.year + (time - datetime(time.year, 1, 1)) / timedelta(days=365.25)
        source = EPSG[PRODUCT_FRAMES[position["frame"]]]
        expected = Transformer.from_crs(source, EPSG[answer["frame"]]).transform(*position["xyz_m"], year)[:3]
        if velocity := answer["velocity_enu_mm_year"]:
            motion = np.array(velocity) / 1000 * (answer["epoch_year"] - year)
            expected = topocentric(expected).transform(*motion, direction="INVERSE")
        close(answer["xyz_m"], expected)

        place = answer["longitude_deg"], answer["latitude_deg"], answer["height_m"]
        close(xyz(*place), expected)
        utm = Proj(proj="utm", zone=int(place[0] + 186) // 6, ellps="GRS80")
        close([answer["utm"]["easting_m"], answer["utm"]["northing_m"]], utm(*place[:2]))
        close(answer["utm"]["scale_factor"], utm.get_factors(*place[:2]).meridional_scale, 1e-9)
        if not velocity:
            geoid = Transformer.from_pipeline(f"+proj=vgridshift +grids={Path('geoid.gtx').resolve()}")
            close(answer["orthometric"]["height_m"], geoid.transform(*place)[2])


def kml_points(path):
    texts = [node.text for node in xml.parse(path).findall(".//{*}coordinates")]
    return [[xyz(*point.split(",")) for point in text.split()] for text in texts]


def exports():
    from gnssanalysis.gn_io import sinex, trop

    document = json.loads(Path("result.json").read_text())
    position, epochs, marker = document["position"], document["epochs"], '<b>R&D "7"</b>'
    track = [epoch["xyz_m"] for epoch in epochs]
    assert len(track) == 120

    with open("result.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    close([[float(row[f"{axis}_m"]) for axis in "xyz"] for row in rows], track)
    close([xyz(row["longitude_deg"], row["latitude_deg"], row["height_m"]) for row in rows], track)
    assert [(row["gps_time"], row["status"]) for row in rows] == [(e["time"], e["status"]) for e in epochs]

    subprocess.run(["pos2kml", "-a", "-tg", "-c", "0", "-o", "rtklib.kml", "result.pos"], check=True)
    close([points[0] for points in kml_points("rtklib.kml")][:120], track, 2e-3)
    assert xml.parse("rtklib.kml").findtext(".//{*}when").startswith(epochs[0]["time"])

    [point], *lines = kml_points("result.kml")
    close(point, position["xyz_m"])
    close(lines[0][:1] + [point for line in lines for point in line[1:]], track)
    assert xml.parse("result.kml").findtext(".//{*}name").startswith(marker)

    gpx = xml.parse("result.gpx")
    points = gpx.findall(".//{*}trkpt")
    close([xyz(point.get("lon"), point.get("lat"), point.findtext("{*}ele")) for point in points], track)
    assert points[0].findtext("{*}time") == "2019-02-14T06:59:42Z"
    assert gpx.findtext("{*}wpt/{*}name").startswith(marker)

    estimates = sinex._get_snx_vector("result.snx", stypes={"EST"}, format="raw", verbose=False)
    close(estimates["VAL"].to_numpy().ravel(), position["xyz_m"])
    [covariance], _ = sinex._get_snx_matrix("result.snx", stypes=["EST"], verbose=False)
    to_local = topocentric(position["xyz_m"])
    rotation = np.array([to_local.transform(*(position["xyz_m"] + axis)) for axis in np.eye(3)]).T
    close(np.sqrt(np.diag(rotation @ covariance @ rotation.T)), position["sigma_enu_m"], 1e-6)
    assert max(map(len, Path("result.snx").read_text(encoding="ascii").splitlines())) <= 80

    delays = trop.read_tro_solution("result.tro", trop_mode="Bernese")
    close(delays["TROTOT", "VAL"], [1000 * epoch["zenith_delay_m"] for epoch in epochs[::10]], 0.06)
    close(delays["TGNTOT", "VAL"], [1000 * epoch["gradient_en_m"][1] for epoch in epochs[::10]], 0.006)
    close(delays["TGETOT", "VAL"], [1000 * epoch["gradient_en_m"][0] for epoch in epochs[::10]], 0.006)
    assert delays.index[1][1] == datetime(2019, 2, 14, 7, 5)

    report = xml.parse("result.html")
    text = "".join(report.getroot().itertext())
    assert report.findtext(".//h1").startswith(marker) and len(report.findall(".//{*}svg")) == 11
    assert not [node for node in report.iter() if node.tag in ("script", "b") or {"src", "href"} & set(node.attrib)]
    checksum = hashlib.sha256(Path("a&b.rnx").read_bytes()).hexdigest()
    recorded = [checksum, "a&b.rnx", f"Trilane {document['version']}", "kinematic", f"{position['xyz_m'][0]:.4f} m"]
    assert all(words in text for words in recorded)


if __name__ == "__main__":
    {"frames": frames, "exports": exports}[sys.argv[1]]()
