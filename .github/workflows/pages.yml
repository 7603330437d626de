name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/trilane
            ~/.cargo/registry
          key: ${{ hashFiles('Cargo.lock', 'wasm-pack.toml', 'scripts/requirements.txt') }}
      - run: scripts/get-data
      - run: bash .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: dist/*gz
      - name: Name the site's relay, if it has one
        env:
          TRILANE_RELAY: ${{ vars.TRILANE_RELAY }}
        run: node scripts/set-relay.mjs dist/trilane-site "$TRILANE_RELAY"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist/trilane-site

  publish:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
