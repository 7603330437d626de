# Shared by the scripts: moves to the checkout, and finds or installs each tool.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cache=${XDG_CACHE_HOME:-$HOME/.cache}/trilane
target=${CARGO_TARGET_DIR:-$PWD/target}
export PATH=$cache/tools/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

step() { printf '\n==> %s (%d s)\n' "$*" $SECONDS >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

# setting KEY: a value from wasm-pack.toml.
setting() { sed -n "s/^$1 *= *\"\([^\"]*\)\".*/\1/p" wasm-pack.toml; }

apt_install() {
  have apt-get || fail "install these with your package manager, then try again: $*"
  step "Installing $*"
  local sudo
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq >&2
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# need COMMAND:PACKAGE...: installs the Debian package of each command that is missing.
need() {
  local pair missing=()
  for pair; do have "${pair%%:*}" || missing+=("${pair#*:}"); done
  ((${#missing[@]} == 0)) || apt_install "${missing[@]}"
}

need_rust() {
  need cc:build-essential cargo:cargo-web
}

need_node() {
  need node:nodejs npm:npm
  node -e 'process.exitCode = +!(parseFloat(process.versions.node) >= 20)' ||
    fail "Node $(node --version) is too old: install Node 20 or newer"
  if ! cmp -s package-lock.json node_modules/.installed; then
    step "Installing npm packages"
    npm ci --no-audit --no-fund >&2
    cp package-lock.json node_modules/.installed
  fi
}

# need_crate COMMAND CRATE: the version that wasm-pack.toml names.
need_crate() {
  local version
  version=$(setting "$1")
  [ "$("$1" --version 2>/dev/null)" != "$1 $version" ] || return 0
  step "Installing $1 $version"
  # These tools run for a second or two, so compiling them quickly matters more than their speed.
  CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    cargo install "$2" --version "$version" --force --root "$cache/tools" >&2
  hash -r
}

# Sets wasm_path, a PATH whose Rust compiles to wasm32.
need_wasm() {
  need_rust
  need_node
  need_crate wasm-pack wasm-pack
  need_crate wasm-bindgen wasm-bindgen-cli
  local triple=wasm32-unknown-unknown
  wasm_path=$PATH
  [ ! -d "$(rustc --print sysroot)/lib/rustlib/$triple" ] || return 0
  if ! compgen -G "$cache/rust-*/bin/rustc" >/dev/null && have rustup; then
    rustup target add $triple >&2 && return 0
    step "rustup cannot add $triple; building it from Debian's packages"
  fi
  wasm_path=$(scripts/debian-wasm-toolchain):$PATH
}

# A target folder of its own keeps a wasm build from waiting on a native one.
wasm_pack() {
  PATH=$wasm_path CARGO_TARGET_DIR=$target/wasm wasm-pack "$@"
}

# quick_build LEVEL: options for cargo that compile this crate incrementally at a lower optimisation level.
# Dependencies are shared with a full build.
quick_build() {
  local option
  for option in opt-level="$1" incremental=true codegen-units=256; do
    echo "--config=profile.$(setting profile).package.trilane.$option"
  done
}

need_browser() {
  have google-chrome && have chromedriver || need chromium:chromium chromedriver:chromium-driver
}

# The programs that tests check our exports and inputs with.
need_checkers() {
  need rnx2rtkp:rtklib pdftotext:poppler-utils xmllint:libxml2-utils compress:ncompress openssl:openssl python3:python3
  [ -e /usr/share/proj/egm96_15.gtx ] || apt_install proj-data
  local venv=$cache/venv
  if ! cmp -s scripts/requirements.txt "$venv/installed"; then
    step "Installing Python packages"
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement scripts/requirements.txt >&2
    cp scripts/requirements.txt "$venv/installed"
  fi
  PATH=$venv/bin:$PATH
}

# Downloads the real data into the cache, unless the user keeps it elsewhere. The tests can do without it.
want_data() {
  [ -z "${TRILANE_DATA:-}${TRILANE_REQUIRE_DATA+set}" ] && [ ! -d ../shared/data ] || return 0
  export TRILANE_DATA=$cache/data
  [ -z "${TRILANE_OFFLINE:-}" ] || return 0
  need python3:python3
  step "Getting the real data (over 100 MB, once; TRILANE_OFFLINE=1 leaves this out)"
  scripts/get-data >&2 || step "Going on without the sets that are missing"
}
