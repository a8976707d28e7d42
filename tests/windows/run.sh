#!/usr/bin/env bash
# Runs tests with a Windows Python under wine, and the decoders under Python 3.4, which PulseView for Windows
# embeds. It takes the Python that has the test tools, and then any arguments for pytest under wine.
set -euo pipefail
cd "$(dirname "$0")/../.."
python=$1
shift

cache=${LEDLINT_WINDOWS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ledlint/windows}
# Wine 8 lacks calls that Python 3.12 and newer versions of numpy make.
windows_python=3.11
numpy=numpy==2.2.1
# pip judges a package's markers by this system. So it misses that Windows needs colorama and tzdata, and it
# would add packages for Linux to the drivers, which are therefore installed without their dependencies.
test_tools=(colorama distributed hypothesis junitparser pillow pip playwright pytest pytest-timeout pytest-xdist
    setuptools typing-extensions tzdata)
drivers=(adafruit-blinka adafruit-platformdetect scrollphathd
    adafruit-circuitpython-{busdevice,framebuf,is31fl3731,is31fl3741,register,typing})

# All that touches files, streams or processes, and a sample of the rest.
selection=(tests/{windows,cli,live,policy,simulator} tests/programs/test_{protocol,simulate}.py
    tests/output/test_reports.py tests/readers/test_{formats,logs,sources}.py tests/boards/test_board_option.py
    tests/sigrok/test_install.py
    # These start many processes, which is slow under wine, and show nothing about Windows.
    -k 'not these_import and not fixture_is_light')

fail() {
    echo "make test-windows: $*" >&2
    exit 1
}

install_wine() {
    local sudo=()
    [ "$(id -u)" = 0 ] || sudo=(sudo -n)
    command -v apt-get >/dev/null && "${sudo[@]}" true || fail "install wine (Debian: apt-get install wine wine64)"
    echo "Installing wine"
    timeout 300 "${sudo[@]}" apt-get update -qq
    timeout 900 "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends wine wine64 >/dev/null
}

requirements() {
    "$python" -c 'import configparser
setup = configparser.ConfigParser()
setup.read("setup.cfg")
print(setup["options"]["install_requires"])'
    printf '%s\n' "$numpy" "${test_tools[@]}"
}

set_up() {
    echo "Setting up wine, a Windows Python and Python 3.4 in $cache"
    rm -rf "$cache"/{ready,python,python3.4,wine}
    local create=(timeout 600 micromamba create --yes --quiet --override-channels --channel conda-forge)
    "${create[@]}" --prefix "$cache/python3.4" python=3.4
    "${create[@]}" --prefix "$cache/python" --platform win-64 "python=$windows_python"
    # micromamba makes these for Linux, and under wine `lib` would hide `Lib`.
    rm -rf "$cache"/python/{lib,bin}
    requirements >"$cache/requirements.txt"
    local install=(timeout 600 "$python" -m pip install --quiet --disable-pip-version-check --no-compile
        --platform win_amd64 --python-version "$windows_python" --only-binary :all:
        --target "$cache/python/Lib/site-packages")
    "${install[@]}" --requirement "$cache/requirements.txt"
    "${install[@]}" --no-deps "${drivers[@]}" 2>&1 | { grep -v "^WARNING: Target directory" || true; }
    in_wine 300 wineboot --init
    in_wine 100 winecfg -v win10
    echo "$recipe" >"$cache/ready"
}

# Takes a time limit in seconds, and a command. The command always gets pipes, whatever streams this script has.
# `cat` has a limit too, since a process that is left behind would keep its pipe open.
in_wine() {
    : | timeout --kill-after 10 "$1" wine "${@:2}" 2>&1 9>&- | timeout $(($1 + 20)) cat
}

clean_up() {
    [ -z "${old_python_tests:-}" ] || kill "$old_python_tests" 2>/dev/null || true
    wineserver --kill 2>/dev/null || true
    rm -rf "$scratch"
}

[ "$(uname -sm)" = "Linux x86_64" ] || fail "it needs Linux on x86-64; on Windows, see docs/testing.md"
command -v micromamba >/dev/null ||
    fail "it needs micromamba on PATH; see 'Micromamba Installation' in the Mamba manual"
command -v wine >/dev/null || install_wine

mkdir -p "$cache"
cache=$(realpath "$cache")
exec 9>"$cache/lock"
flock --timeout 900 9 || fail "another run is using $cache; wait for it, or set LEDLINT_WINDOWS_CACHE"
export WINEPREFIX=$cache/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=;winedbg.exe=d;winemenubuilder.exe=d"
# Wine takes the encoding of file names, and the language of Windows, from the locale.
export LC_ALL=C.UTF-8 LEDLINT_UNDER_WINE=1
unset DISPLAY WAYLAND_DISPLAY PYTHONPATH PYTHONHOME PYTHONUTF8 PYTHONIOENCODING
scratch=$(mktemp -d)
trap clean_up EXIT

recipe=$({ requirements; declare -f set_up; echo "$windows_python" "${drivers[@]}"; wine --version 2>/dev/null; } | sha256sum)
[ "$(cat "$cache/ready" 2>/dev/null)" = "$recipe" ] || set_up

echo "Installing ledlint for Windows"
# It is built from a copy, so that no file is left over from an earlier build.
cp -r analyze decoders LICENSE README.md pyproject.toml setup.cfg setup.py "$scratch"
(cd "$scratch" && in_wine 300 "$cache/python/python.exe" -m pip install --quiet --disable-pip-version-check \
    --no-warn-script-location --no-index --no-build-isolation --force-reinstall --no-deps .)

pytest=("$cache/python/python.exe" -m pytest -q -p no:cacheprovider --timeout 300)
if [ $# -gt 0 ]; then
    in_wine 3000 "${pytest[@]}" "$@"
    exit
fi

LEDLINT_PYTHON34=$cache/python3.4/bin/python timeout 900 "$python" -m pytest -q --basetemp "$scratch/tests" \
    tests/windows/test_python_3_4.py >"$scratch/python3.4.log" 2>&1 9>&- &
old_python_tests=$!

status=0
echo "Loading every test on Windows"
in_wine 600 "${pytest[@]}" --collect-only >"$scratch/collection.log" || { status=1; tail -n 60 "$scratch/collection.log"; }
tail -n 1 "$scratch/collection.log"
echo "Running tests on Windows"
in_wine 1200 "${pytest[@]}" --numprocesses 2 "${selection[@]}" || status=1
echo "Running the decoders under Python 3.4"
wait "$old_python_tests" || status=1
old_python_tests=
cat "$scratch/python3.4.log"
exit "$status"
