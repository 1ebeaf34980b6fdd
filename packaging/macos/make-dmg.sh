#!/bin/sh
# UNTESTED: written without a Mac. Wraps what `make app` built in an unsigned disk image.
set -eu
cd "$(dirname "$0")/../.."
staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
cp -a "dist/Sleep Scorer.app" "$staging/"
ln -s /Applications "$staging/Applications"
hdiutil create -volname "Sleep Scorer" -srcfolder "$staging" -ov -format UDZO dist/sleep-scorer.dmg
