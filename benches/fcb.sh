#!/usr/bin/env bash
# Times `trilane fcb` on simulated station-days of Galileo at 30 s: benches/fcb.sh [STATIONS]
# TRILANE names the program; RAYON_NUM_THREADS the cores, two by default.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ -z "${TRILANE:-}" ]; then
    cargo build --release
    TRILANE=target/release/trilane
fi
export RAYON_NUM_THREADS="${RAYON_NUM_THREADS:-2}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$TRILANE" simulate --out "$work/network" --stations "${1:-155}" --start 2021-11-08 --hours 24 --systems E \
    --no-phase-biases >/dev/null
TIMEFORMAT='%1R s on the clock, %1U s of processor time'
time "$TRILANE" fcb "$work/network" --out "$work/network.bia"
