name: Check the archives

on:
  schedule:
    - cron: "17 5 * * 3"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: cargo build --locked
      - name: Ask each archive for one known file of each series
        shell: bash
        run: target/debug/trilane fetch --check | tee archives.txt
      - name: Show the table
        if: ${{ !cancelled() && hashFiles('archives.txt') != '' }}
        run: sed 's/^/    /' archives.txt >> "$GITHUB_STEP_SUMMARY"
