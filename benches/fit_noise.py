#!/usr/bin/env python3
"""Fits the stochastic model to the residuals of a long static solution.

    trilane solve DAY --smooth --format json > day.json
    benches/fit_noise.py day.json...

Each series is scaled to the zenith as the engine does it. Its variogram, half the mean square of its change over a
lag, is then fitted with white noise plus a Gauss-Markov process. Needs numpy. docs/method.md has the results.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

FREQUENCIES_MHZ = {"E1": 1575.42, "E5a": 1176.45, "E5b": 1207.14, "L1": 1575.42, "L2": 1227.60, "L5": 1176.45}
LAGS = np.arange(1, 41)
CORRELATION_TIMES_S = np.geomspace(30, 3600, 50)


def combinations(satellite: dict) -> Iterator[tuple[str, np.ndarray]]:
    """Each code, the phases' mean, and the combination of three phases that is free of geometry and ionosphere."""
    bands = [band for band in satellite["bands"] if band["band"] in FREQUENCIES_MHZ]
    for band in bands:
        yield f"{band['band']} code", np.array(band["code_residual_m"], float)
    phases = np.array([band["phase_residual_m"] for band in bands], float)
    if len(bands) >= 2:
        yield f"{bands[0]['band']} and {bands[1]['band']} phase, mean", phases[:2].mean(axis=0)
    if len(bands) == 3:
        weights = np.cross(np.ones(3), [FREQUENCIES_MHZ[band["band"]] ** -2 for band in bands])
        # With unit length it has the sigma of what one band does not share with the others.
        yield f"{bands[1]['band']} against {bands[2]['band']} phase", weights / np.linalg.norm(weights) @ phases


def variograms(solution: dict) -> dict[str, np.ndarray]:
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, len(LAGS))))
    for satellite in solution["satellites"]:
        slant = np.sqrt(0.2 + 0.8 / np.sin(np.radians(satellite["elevation_deg"])) ** 2)
        for name, residuals_m in combinations(satellite):
            series = np.full(len(solution["epochs"]), np.nan)
            series[satellite["epoch"]] = residuals_m / slant
            changes = [series[lag:] - series[:-lag] for lag in LAGS]
            sums[name] += [[np.nansum(own**2) / 2 for own in changes], [np.isfinite(own).sum() for own in changes]]
    return {name: squares / counts for name, (squares, counts) in sums.items() if counts.min() > 1000}


def fit(variogram_m2: np.ndarray, interval_s: float) -> tuple[float, float, float]:
    """The white sigma, the Gauss-Markov sigma and its correlation time."""

    def given(time_s: float) -> tuple[float, np.ndarray, float]:
        design = np.column_stack([np.ones(len(LAGS)), 1 - np.exp(-LAGS * interval_s / time_s)])
        variances_m2 = np.linalg.lstsq(design, variogram_m2, rcond=None)[0].clip(0)
        return float(np.sum((design @ variances_m2 - variogram_m2) ** 2)), variances_m2, time_s

    _, variances_m2, time_s = min(map(given, CORRELATION_TIMES_S), key=lambda own: own[0])
    return *np.sqrt(variances_m2), time_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("solutions", nargs="+", type=Path, help="of data at 30 s or slower")
    for path in parser.parse_args().solutions:
        solution = json.loads(path.read_text())
        interval_s = np.median(np.diff([datetime.fromisoformat(own["time"]).timestamp() for own in solution["epochs"]]))
        print(f"{solution['station']['marker_name']:28}{'white, mm':>12}{'slow, mm':>12}{'time, s':>12}")
        for name, variogram_m2 in sorted(variograms(solution).items()):
            white_m, slow_m, time_s = fit(variogram_m2, interval_s)
            print(f"  {name:26}{1e3 * white_m:12.2f}{1e3 * slow_m:12.2f}{time_s:12.0f}")


if __name__ == "__main__":
    main()
