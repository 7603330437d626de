#!/usr/bin/env python3
"""Times Trilane against rnx2rtkp on the same files in the same run, and prints each figure beside its target.

Needs rnx2rtkp (Debian's rtklib) and crx2rnx (the Python package hatanaka); scripts/test installs both.
TRILANE_DATA names the folder of the real data. docs/speed.md describes the cases.
"""

import argparse
import csv
import gzip
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ESBC = Path(os.environ.get("TRILANE_DATA", ROOT.parent / "shared/data")).resolve() / "esbc-2020-177"
TOOLS = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "trilane/venv/bin"

DRIVE = "--speed 15 --interval 1 --hours 2 --broadcast"
DAY_AT_1_HZ = "--start 2024-03-01 --hours 24 --interval 1 --systems EGC --bands all"
SMOOTHED = "--mode kinematic --smooth"
# The forward solution's RMS leaves out the cold start, whose metres would hide everything else.
CONVERGENCE_S = 1800

# Float PPP with GPS and Galileo. With its default options, rnx2rtkp solves no epoch of the drive.
RNX2RTKP_OPTIONS = """\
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
file-satantfile={antennas}
file-rcvantfile={antennas}
"""


@dataclass
class Timing:
    clock_s: float
    processor_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.clock_s:8.2f} s{self.processor_s:8.2f} s{self.peak_mb:6.0f} MB"


def median(timings: list[Timing]) -> Timing:
    return Timing(*(statistics.median(values) for values in zip(*(vars(timing).values() for timing in timings))))


def timed(command: list, folder: Path) -> Timing:
    """One whole process."""
    with tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        clock_s, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()[-2000:].decode(errors='replace')}")
    return Timing(clock_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def judged(value: float, target: float | None, unit: str = "") -> str:
    return "" if target is None else f"  target {target:g}{unit}: {'met' if value <= target else 'MISSED'}"


def heading(title: str) -> None:
    print(f"\n{title}\n{'':46}{'clock':>10}{'processor':>10}{'memory':>9}  ratios: clock, processor")


def only(folder: Path, pattern: str) -> Path:
    [path] = [path for path in folder.iterdir() if Path(path.name.lower()).match(pattern)]
    return path


def solved_epochs(pos_file: Path) -> int:
    return sum(not line.startswith("%") for line in pos_file.read_text().splitlines())


def east_north_up(error: list[float], at: list[float]) -> list[float]:
    longitude, latitude = math.atan2(at[1], at[0]), math.atan2(at[2], math.hypot(at[0], at[1]) * (1 - 0.00669438))
    outward = error[0] * math.cos(longitude) + error[1] * math.sin(longitude)
    return [
        error[1] * math.cos(longitude) - error[0] * math.sin(longitude),
        error[2] * math.cos(latitude) - outward * math.sin(latitude),
        error[2] * math.sin(latitude) + outward * math.cos(latitude),
    ]


def positions(path: Path, time_column: str) -> dict[str, list[float]]:
    with path.open() as file:
        return {row[time_column]: [float(row[f"{axis}_m"]) for axis in "xyz"] for row in csv.DictReader(file)}


class Bench:
    def __init__(self, arguments: argparse.Namespace, folder: Path):
        self.runs, self.folder = arguments.runs, folder
        self.given_programs = [path.resolve() for path in arguments.bin]
        self.given_sites = [path.resolve() for path in arguments.site]

    def programs(self) -> list[Path]:
        if not self.given_programs:
            subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
            self.given_programs = [ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/trilane"]
        return self.given_programs

    def sites(self) -> list[Path]:
        if not self.given_sites:
            subprocess.run([ROOT / "scripts/build"], check=True)
            self.given_sites = [ROOT / "www"]
        return self.given_sites

    def simulated(self, name: str, options: str) -> Path:
        """The first program simulates, so that all solve the same files. The truth is kept apart from them."""
        folder, truth = self.folder / name, self.folder / f"{name}-truth.csv"
        if not truth.exists():
            timed([self.programs()[0], "simulate", "--out", folder, *options.split()], self.folder)
            only(folder, "*truth.csv").rename(truth)
        return folder

    def esbc_baseline(self) -> list:
        """Unpacks the files, since rnx2rtkp reads only plain ones, and returns its command."""
        if not ESBC.is_dir():
            sys.exit(f"There is no real data at {ESBC}. Run scripts/get-data, or set TRILANE_DATA.")
        if not any(self.folder.glob("*MO.rnx")):
            for packed in ESBC.glob("*.gz"):
                with gzip.open(packed) as source, (self.folder / packed.stem).open("wb") as plain:
                    shutil.copyfileobj(source, plain)
            subprocess.run(["crx2rnx", "-f", only(self.folder, "*.crx")], check=True)
        inputs = [only(self.folder, pattern) for pattern in ["*mo.rnx", "*mn.rnx", "*2020177*.sp3", "*.clk"]]
        return self.rnx2rtkp("7", self.folder / "antennas.atx", inputs)

    def rnx2rtkp(self, mode: str, antennas: Path, inputs: list[Path]) -> list:
        """Mode 6 is kinematic PPP, and 7 static."""
        (self.folder / "ppp.conf").write_text(RNX2RTKP_OPTIONS.format(antennas=antennas))
        return ["rnx2rtkp", "-k", "ppp.conf", "-p", mode, "-o", "baseline.pos", *inputs]

    def against(self, baseline: list, rivals: list[tuple], judge: str) -> None:
        """Each rival is a label, a target ratio and a function that times it. They take turns, so all meet the same load."""
        runners = [lambda: timed(baseline, self.folder), *(runner for *_, runner in rivals)]
        theirs, *ours = map(median, zip(*([runner() for runner in runners] for _ in range(self.runs))))
        epochs = solved_epochs(self.folder / "baseline.pos")
        if not epochs:
            sys.exit("rnx2rtkp solved no epoch, so its time is no baseline.")
        print(f"{f'rnx2rtkp, {epochs} epochs':46}{theirs}")
        for (label, target, _), timing in zip(rivals, ours):
            ratios = {name: getattr(timing, name) / getattr(theirs, name) for name in ("clock_s", "processor_s")}
            print(f"{label:46}{timing}{ratios['clock_s']:8.3f}{ratios['processor_s']:7.3f}{judged(ratios[judge], target)}")

    def solves(self, inputs: Path, cases: list[tuple[str, float | None]]) -> list[tuple]:
        def rival(number: int, options: str, target: float | None) -> tuple:
            command = [self.programs()[number], "solve", inputs, *options.split()]
            return f"{label(self.programs(), number)}solve {options}", target, lambda: timed(command, self.folder)

        return [rival(number, *case) for case in cases for number in range(len(self.programs()))]

    def page(self, site: Path, inputs: Path, options: str, seen: list[dict]) -> Timing:
        command = ["node", ROOT / "benches/page.mjs", "--site", site, *options.split(), inputs]
        seen.append(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
        return Timing(seen[-1]["seconds"], seen[-1]["processorSeconds"], seen[-1]["grownBytes"] / 1e6)

    def drive(self) -> None:
        heading(f"A simulated drive ({DRIVE}), against rnx2rtkp -p 6; judged by processor time")
        inputs = self.simulated("drive", DRIVE)
        files = [only(inputs, pattern) for pattern in ["synt_*.rnx", "*broadcast.rnx", "*.sp3", "*.clk"]]
        cases = [("--mode kinematic", 0.10), (SMOOTHED, 0.20)]
        self.against(self.rnx2rtkp("6", only(inputs, "*.atx"), files), self.solves(inputs, cases), "processor_s")

        truth = positions(self.folder / "drive-truth.csv", "time")
        print(f"RMS error east / north / up; the forward solution's is without its first {CONVERGENCE_S // 60} minutes")
        for options, skipped in [("--mode kinematic", CONVERGENCE_S), (SMOOTHED, 0)]:
            first_mm = None
            for number, program in enumerate(self.programs()):
                timed([program, "solve", inputs, *options.split(), "--out", "track.csv"], self.folder)
                track = positions(self.folder / "track.csv", "gps_time")
                times = [time for time in list(truth)[skipped:] if time in track]
                errors = [east_north_up([a - b for a, b in zip(track[time], truth[time])], truth[time]) for time in times]
                rms_mm = [1e3 * math.sqrt(statistics.fmean(error**2 for error in axis)) for axis in zip(*errors)]
                whole_mm = math.hypot(*rms_mm)
                line = f"{' / '.join(f'{value:.1f}' for value in rms_mm)} mm, {whole_mm:.1f} mm in all, {len(times)} epochs"
                if first_mm:
                    line += f"; {whole_mm / first_mm:.2f} of the first program's{judged(whole_mm / first_mm, 1.1)}"
                first_mm = first_mm or whole_mm
                print(f"{f'{label(self.programs(), number)}solve {options}':46}{line}")

    def esbc(self) -> None:
        heading("ESBC's day at 30 s with Galileo and GPS, against static float PPP; judged by processor time")
        self.against(self.esbc_baseline(), self.solves(ESBC, [("", 0.12), (SMOOTHED, 0.35)]), "processor_s")

    def esbc_page(self) -> None:
        sites = self.sites()
        heading("ESBC's day in the page, from choosing the files to the result; judged by the clock")
        seen = [[] for _ in sites]
        rivals = [
            (f"{label(sites, number)}the page", 0.35, lambda site=site, runs=seen[number]: self.page(site, ESBC, "", runs))
            for number, site in enumerate(sites)
        ]
        self.against(self.esbc_baseline(), rivals, "clock_s")
        for number, runs in enumerate(seen):
            print(label(sites, number) + page_particulars(runs))

    def day_page(self) -> None:
        sites, inputs = self.sites(), self.simulated("day", DAY_AT_1_HZ)
        heading(f"A simulated day ({DAY_AT_1_HZ}) in the page, kinematic and smoothed; one run")
        for number, site in enumerate(sites):
            seen = []
            timing = self.page(site, inputs, SMOOTHED, seen)
            targets = judged(timing.clock_s, 120, " s") + judged(timing.peak_mb, 500, " MB")
            print(f"{label(sites, number) + 'the page':46}{timing}{targets}\n{page_particulars(seen)}")

    def scaling(self) -> None:
        print("\nTen simulated days at 30 s as one solution, against one day")
        # Whole days, so that both runs see the same satellites.
        inputs = [self.simulated(f"days-{days}", f"--start 2024-03-01 --hours {24 * days}") for days in (1, 10)]
        for number, program in enumerate(self.programs()):
            commands = [[program, "solve", folder, "--format", "sinex"] for folder in inputs]
            one, ten = (median([timed(command, self.folder) for _ in range(self.runs)]).processor_s for command in commands)
            print(f"{label(self.programs(), number)}{ten / one:.1f} times the processor time of one ({one:.2f} s)")


def label(rivals: list[Path], number: int) -> str:
    return f"[{number + 1}] " if len(rivals) > 1 else ""


def page_particulars(runs: list[dict]) -> str:
    def middle(name: str) -> float:
        return statistics.median(run[name] for run in runs)

    return (
        f"{runs[0]['status']}; files read after {middle('readSeconds'):.2f} s; wasm memory {middle('wasmBytes') / 1e6:.0f} MB; "
        f"longest task on the main thread {middle('longestTaskMs') or 'under 50'} ms; a frame while zooming {middle('frameMs'):.0f} ms"
    )


def main() -> None:
    cases = ["drive", "esbc", "esbc-page", "day-page", "scaling"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"among {', '.join(cases)}; by default all")
    parser.add_argument("--bin", type=Path, action="append", default=[], help="a program in place of a new build; repeatable")
    parser.add_argument("--site", type=Path, action="append", default=[], help="a built site in place of a new build; repeatable")
    parser.add_argument("--runs", type=int, default=5, help="each figure is the median of so many (default 5)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the simulated files here, and use them again")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(cases):
        parser.error(f"there is no case {unknown.pop()}; choose among {', '.join(cases)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    os.environ["PATH"] += f"{os.pathsep}{TOOLS}"
    sys.stdout.reconfigure(line_buffering=True)

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start, medians of {arguments.runs}")
    for rivals in (arguments.bin, arguments.site):
        for number, path in enumerate(rivals):
            print(f"{label(rivals, number)}{path}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments, folder)
        for case in arguments.cases or cases:
            getattr(bench, case.replace("-", "_"))()


if __name__ == "__main__":
    main()
