"""What cannot be read of a QMK tree gets one message, with the file, the line and the cause."""

import os
import random

import pytest

from ledlint import LedlintError

DOUBLING = "".join(f"#define M{n} M{n + 1} M{n + 1}\n" for n in range(40))
TABLE = "\nled_t g_is31_leds[] = {}".format


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("info.json", '{"rgb_matrix":\n{"driver": "custom"}}', "info.json:2: the driver is 'custom', so"),
        ("rules.mk", "\nRGB_MATRIX_DRIVER = WS2812 # strip", "rules.mk:2: the driver is 'WS2812', a chip"),
        (
            "rules.mk",
            "RGB_MATRIX_DRIVER = snled27351_spi",
            "rules.mk:1: the driver 'snled27351_spi' uses SPI",
        ),
        ("rules.mk", "include rules.mk", "rules.mk:1: the makefiles include each other"),
        ("rules.mk", "A = x\n" + "A := $(A)$(A)\n" * 50, "rules.mk:16: the variables of this line are too"),
        ("info.json", '{\n"a": [1, 2}', "info.json:2: this is not valid JSON"),
        ("info.json", "[]", "info.json:1: the file must hold one JSON object"),
        ("info.json", "[" * 5000, "info.json: this is not valid JSON"),
        ("keyboard.json", "{}", "../info.json:6: the LEDs have no places"),
        (
            "keyboard.json",
            '{"rgb_matrix": {"layout": [\n{"matrix": [1]}]}}',
            "keyboard.json:2: rgb_matrix.layout[0].matrix must be two whole numbers",
        ),
        (
            "keyboard.json",
            '{"rgb_matrix": {"layout": [' + "{}," * 2999 + "{}]}}",
            "keyboard.json:1: the layout has 3000 LEDs",
        ),
        ("config.h", "#undef IS31FL3733_I2C_ADDRESS_1", "../info.json:6: the chip has no address"),
        (
            "config.h",
            "#undef IS31FL3733_I2C_ADDRESS_1\n#define DRIVER_CS_PINS {B8, B9}",
            "config.h:2: DRIVER_CS_PINS says that the chips are on SPI",
        ),
        ("config.h", "#define DRIVER_ADDR_2 0xA0", "config.h:1: the IS31FL3733 cannot be at A0h"),
        (
            "config.h",
            "#define DRIVER_ADDR_2 pick()",
            "config.h:1: ledlint cannot work out the value of 'pick",
        ),
        (
            "config.h",
            "#if F(1)\n#define DRIVER_ADDR_2 0x53\n#endif",
            "config.h:1: ledlint cannot work out this",
        ),
        ("config.h", "\n#ifdef A", "config.h:2: this #if has no #endif"),
        ("config.h", '#include "config.h"', "config.h:1: the files include each other without end"),
        ("config.h", " " * (1 << 21), "config.h: the file has more than 1 MiB"),
        ("config.h", DOUBLING + "#define DRIVER_ADDR_2 M0", "config.h:41: this is too long once its macros"),
        ("pad.c", "", "../info.json:6: no C file of the keyboard defines the table g_is31fl3733_leds"),
        ("pad.c", TABLE("{};"), "pad.c:2: the table of LEDs is empty"),
        ("pad.c", TABLE("{{0, A_1, A_2, A_3},"), "pad.c:2: the braces or commas"),
        ("pad.c", TABLE("{{0, A_1, A_2, A_3}\n{0}};"), "pad.c:3: a comma is missing"),
        ("pad.c", TABLE("{\n{0, A_1}};"), "pad.c:3: a row of the table of LEDs must have the form"),
        ("pad.c", TABLE("{{0, A_1, A_2, BLUE}};"), "pad.c:2: BLUE is not a channel"),
        ("pad.c", TABLE("{[1] = {0, A_1, A_2, A_3}};"), "pad.c:2: the table of LEDs has no element 0"),
    ],
    ids=lambda value: value[:24],
)
def test_a_file_that_cannot_be_used(pad, name, text, start):
    pad.write(name, text)
    assert pad.refusal().startswith(f"acme/pad/{start}".replace("pad/../", ""))


def test_a_keyboard_without_a_matrix_of_leds(pad):
    pad.write("../info.json", {})
    assert "acme/pad names no driver in rgb_matrix.driver" in pad.refusal()


def test_deep_brackets(pad):
    pad.write("pad.c", TABLE("{" * 5000))
    assert "nested too deeply" in pad.refusal()


def test_folders_that_are_not_keyboards(pad):
    assert pad.refusal("..") == "acme: this folder is not a keyboard; give one of those in it, such as pad"
    assert pad.refusal("keymaps/default").endswith("give the keyboard's folder, acme/pad")
    (pad.folder / "empty").mkdir()
    assert "this folder has no keyboard.json, info.json or rules.mk" in pad.refusal("empty")


@pytest.mark.parametrize("rules", ["", "DEFAULT_FOLDER = acme/pad"])
def test_a_parent_in_an_older_tree(pad, rules):
    (pad.folder / "keyboard.json").rename(pad.folder / "info.json")
    pad.write("rules.mk", "")
    pad.write("../rules.mk", rules)
    assert pad.refusal("..").endswith("such as pad")
    assert pad.addresses() == [0x50]


@pytest.mark.posix
def test_no_file_outside_the_tree_is_read(pad):
    outside = pad.root.parent / "outside.h"
    outside.write_text("#define DRIVER_ADDR_2 0x53")
    pad.write("config.h", '#include "../../../../outside.h"')
    assert pad.refusal().startswith("acme/pad/config.h:1: ../../../../outside.h is outside")
    if os.name == "posix":
        (pad.folder / "config.h").unlink()
        (pad.folder / "config.h").symlink_to(outside)
        assert pad.refusal().startswith("acme/pad/config.h: this is a link to a file outside")


def test_nothing_in_a_makefile_is_run(pad):
    pad.write("rules.mk", f"A := $(shell touch {pad.root}/ran)")
    assert pad.addresses() == [0x50]
    assert not (pad.root / "ran").exists()


def test_a_damaged_file_gives_a_board_or_a_message(pad):
    rng, outcomes = random.Random(1), set()
    paths = sorted(path for path in pad.root.rglob("*") if path.is_file())
    pieces = [*'{}[](),;"#=.\\\n\0', "/*", "null", "-1", "1e999", "\n#if ", "\n#define ", "\n#include ", ""]
    for _ in range(400):
        path = rng.choice(paths)
        text = path.read_text()
        at = rng.randrange(len(text))
        path.write_text(text[:at] + rng.choice(pieces) + text[at + rng.choice((0, 1, 3, 20)) :])
        try:
            outcomes.add(type(pad.load()).__name__)
        except LedlintError:
            outcomes.add("message")
        path.write_text(text)
    assert outcomes == {"Board", "message"}
