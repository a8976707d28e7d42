#!/bin/sh
# Installs the programs that some tests need, where that takes no password. Otherwise those tests skip.
missing=
for pair in sigrok-cli:sigrok-cli pulseview:pulseview Xvfb:xvfb chromium:chromium cc:gcc; do
    command -v "${pair%:*}" >/dev/null || missing="$missing ${pair#*:}"
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" = 0 ] || sudo="sudo -n"
if command -v apt-get >/dev/null && $sudo true 2>/dev/null; then
    echo "Installing$missing"
    $sudo apt-get update -qq
    # One at a time, so that a package this system lacks does not hold up the others.
    for package in $missing; do
        $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$package" >/dev/null ||
            echo "Could not install $package; the tests that need it will skip."
    done
else
    echo "Some tests will skip. To run them all, install:$missing"
fi
