#!/usr/bin/env bash
# Builds Deckle outside the checkout, as its users would, and checks that each binary serves the demo and the bundled
# playground. It needs the packages of tests/system, and Chromium.
set -euo pipefail

usage() {
  cat >&2 <<'USAGE'
Usage: .ci/install-check.sh [--debug] [--target-dir DIR] [git] [archives]

  git               cargo install --locked --git, of the commit that is checked out
  archives          a build from nothing but the archives of cargo package --workspace, with uncommitted changes
  --debug           debug builds, in place of release builds
  --target-dir DIR  reuses the dependencies that are built there, and leaves its binaries alone; CARGO_TARGET_DIR
                    by default

Both ways are checked unless one is named.
USAGE
  exit 2
}

profile=release
output=release
target=${CARGO_TARGET_DIR:-}
ways=()
while (($#)); do
  case $1 in
    --debug) profile=dev output=debug ;;
    --target-dir)
      (($# > 1)) || usage
      target=$2
      shift
      ;;
    git | archives) ways+=("$1") ;;
    *) usage ;;
  esac
  shift
done
((${#ways[@]})) || ways=(git archives)

checkout=$(realpath "$(dirname "$0")/..")
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
target=$(realpath --canonicalize-missing "${target:-$work/build}")
# Only intermediate files are shared. Binaries go to a new folder, so no earlier one is replaced, or checked by mistake.
export CARGO_BUILD_BUILD_DIR=$target CARGO_INCREMENTAL=0 DECKLE_BUILD_PLAYGROUND=bundle
cd "$work"

# Each way leaves its binary at $work/WAY/bin/deckle.
build_from_git() {
  cargo install --locked --git "file://$checkout" deckle --profile "$profile" --root "$work/git"
}

build_from_archives() {
  local source=$work/source archive name
  # The build below is the verification. Cargo's own would build every crate once more, with other features.
  CARGO_BUILD_BUILD_DIR=$work/packed cargo package --manifest-path "$checkout/Cargo.toml" --workspace --locked \
    --allow-dirty --no-verify --quiet --target-dir "$work/packed"

  # Archives have no profiles, and what was built with others is not reused.
  mkdir --parents "$source/.cargo"
  awk '/^\[/ { wanted = /^\[profile\./ } wanted' "$checkout/Cargo.toml" >"$source/.cargo/config.toml"

  # The other archives stand in for the registry. They lie below `deckle`, since Cargo then gives their builds the same
  # names at each run. --touch keeps it from taking an earlier run's for current.
  echo "[patch.crates-io]" >>"$source/.cargo/config.toml"
  tar --extract --touch --strip-components 1 --directory "$source" --file "$work"/packed/package/deckle-[0-9]*.crate
  while read -r name; do
    archive=("$work/packed/package/$name"-[0-9]*.crate)
    mkdir --parents "$source/archives/$name"
    tar --extract --touch --strip-components 1 --directory "$source/archives/$name" --file "${archive[0]}"
    echo "$name = { path = \"archives/$name\" }" >>"$source/.cargo/config.toml"
  done < <(sed --quiet 's/^name = "\(deckle-.*\)"$/\1/p' "$source/Cargo.lock")
  # The lock file has them as coming from the registry. Every other version in it must hold.
  sed --in-place '/^name = "deckle-/,/^$/ { /^source = /d; /^checksum = /d; }' "$source/Cargo.lock"

  (cd "$source" && cargo build --locked --profile "$profile")
  install -D "$CARGO_TARGET_DIR/$output/deckle" "$work/archives/bin/deckle"
  # So that the binary cannot lean on its sources.
  rm -rf "$source"
}

for way in "${ways[@]}"; do
  printf '\n== Deckle from %s\n' "$way"
  export CARGO_TARGET_DIR=$work/$way/target
  "build_from_$way"
  DECKLE_TEST_BINARY=$work/$way/bin/deckle DECKLE_TEST_SCREENSHOT=$work/playground.png \
    node --test --test-reporter=spec "$checkout"/tests/system/{demo,playground}.test.js
done
