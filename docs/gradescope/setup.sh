#!/usr/bin/env bash
# Gradescope runs this once, as it builds the autograder's image. The zip has been unpacked in /autograder/source.
set -eu
cd "${AUTOGRADER:-/autograder}"

apt-get update
# npm, and whatever your build.sh needs.
apt-get install -y npm build-essential

# The image's own Node may be older than 20, so a newer one comes from npm. --mkfs needs the optional compiler.
npm install --prefix tool --include=optional node@20 ./source/inodescope-*.tgz
chmod -R a+rX tool source
