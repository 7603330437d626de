#!/usr/bin/env python3
"""Times whole `trilane solve` processes on ESBC's day against rnx2rtkp's float PPP: benches/speed.py [RUNS]

Needs rnx2rtkp (Debian's rtklib) and crx2rnx (the Python package hatanaka) on PATH.
TRILANE names the program, and TRILANE_DATA the folder of the real data.
"""

import gzip
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("TRILANE_DATA", ROOT.parent / "shared/data")).resolve() / "esbc-2020-177"

# Static float PPP with GPS and Galileo.
RNX2RTKP_OPTIONS = """\
pos1-posmode=ppp-static
pos1-frequency=l1+l2
pos1-elmask=7.5
pos1-navsys=9
pos1-sateph=precise
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztd
pos1-tidecorr=on
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos2-armode=off
out-solformat=xyz
ant1-anttype=*
file-satantfile=antennas.atx
file-rcvantfile=antennas.atx
"""


def program() -> str:
    if "TRILANE" in os.environ:
        return str(Path(os.environ["TRILANE"]).resolve())
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    return str(ROOT / "target/release/trilane")


def seconds(command: list[str], folder: Path, runs: int) -> tuple[float, float]:
    """The median processor time and time on the clock."""

    def processor() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def once() -> tuple[float, float]:
        used, started = processor(), time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return processor() - used, time.perf_counter() - started

    processor_s, clock_s = zip(*(once() for _ in range(runs)))
    return statistics.median(processor_s), statistics.median(clock_s)


def baseline(folder: Path) -> list[str]:
    """Unpacks the files, since rnx2rtkp reads only plain ones, and returns its command."""
    for packed in DATA.glob("*.gz"):
        (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    subprocess.run(["crx2rnx", *folder.glob("*.crx")], check=True)
    (folder / "ppp.conf").write_text(RNX2RTKP_OPTIONS)
    inputs = [str(next(folder.glob(pattern))) for pattern in ["*MO.rnx", "*MN.rnx", "*2020177*.SP3", "*.CLK"]]
    return ["rnx2rtkp", "-k", "ppp.conf", "-o", "out.pos", *inputs]


def main() -> None:
    runs, trilane = int(sys.argv[1]) if sys.argv[1:] else 5, program()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        theirs = seconds(baseline(folder), folder, runs)
        print(f"{'':36}processor, ratio   clock, ratio")
        print(f"{'rnx2rtkp':36}{theirs[0]:6.2f} s        {theirs[1]:6.2f} s")
        for options in ["--systems E --bands 3", "", "--format json", "--mode kinematic --smooth"]:
            ours = seconds([trilane, "solve", str(DATA), *options.split()], folder, runs)
            print(f"{'solve ' + options:36}" + "".join(f"{a:6.2f} s {a / b:6.3f} " for a, b in zip(ours, theirs)))

        # Whole days, so that both runs see the same satellites.
        for days in (1, 10):
            simulate = [trilane, "simulate", "--out", str(days), "--start", "2024-03-01", "--hours", str(24 * days)]
            subprocess.run(simulate, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        one, ten = (seconds([trilane, "solve", str(days)], folder, runs)[0] for days in (1, 10))
        print(f"ten simulated days take {ten / one:.1f} times the processor time of one ({one:.2f} s)")


if __name__ == "__main__":
    main()
