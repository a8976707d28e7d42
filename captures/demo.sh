#!/bin/sh
# The tour of `make demo`. It shows the telling lines of each command, and fails if the example captures do.
set -eu

# run STATUS ARGUMENTS...: runs ledlint into $output. Any other exit status than STATUS ends the tour.
run() {
    wanted=$1
    shift
    echo "\$ ledlint $*"
    output=$(ledlint "$@" 2>&1) && status=0 || status=$?
    if [ "$status" -ne "$wanted" ]; then
        printf '%s\n' "$output"
        exit 1
    fi
}

# show COMMAND...: prints the part of $output that this filter keeps.
show() { printf '%s\n' "$output" | "$@"; }

echo "A short tour of ledlint, on synthesized captures. Long output is cut."

printf '\n1. One fault, explained. This firmware lights the wrong LEDs.\n'
run 1 check captures/is31fl3733_locked_write.sr --no-config
show sed -e 1d -e '$b' -e '/^  Timing/,$d'
run 0 rules is31fl3733.locked-write
show grep -v -e '^$' -e '^Cure'

printf '\n2. One board, replayed. A rainbow moves across a keyboard with two chips.\n'
for time in 30ms 130ms; do
    run 0 state captures/keyboard_clean.sr --board captures/keyboard.toml --at $time
    show grep -A 3 '^Example keyboard'
done

printf '\n3. All captures, as CI checks them. Their ledlint.toml lists the known faults, and any new one fails.\n'
run 0 check captures
show tail -n 2

printf '\n4. The report, which explains each finding and replays the LEDs in colour.\n'
run 0 report captures -o report.html
echo "Open $PWD/report.html in a browser. To debug your own board, start at docs/debugging.md."
