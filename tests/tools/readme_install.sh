#!/usr/bin/env bash
# Runs the very lines of the README's "Install" and "Use", in a checkout after `make demo`. It installs into $HOME.
set -eo pipefail

lines_of() { awk -v title="## $1" '/^## / { inside = $0 == title } inside && /^```/ { code = !code; next } inside && code' README.md; }

install=$(lines_of Install) use=$(lines_of Use) checkout=$PWD
eval "$install"

cd "$(mktemp -d -p "$HOME")"
cp -r "$checkout/docs/examples/router" my-vnf
cp "$checkout"/build/demo/keys/* .
eval "$use"
test -s published/Router-1.0.csar && test -s reports/preflight.html
