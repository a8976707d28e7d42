"""A small keyboard in a QMK tree, whose files each test changes."""

import json

import pytest

from ledlint import LedlintError
from ledlint.boards import load_board

KEYS = [
    {"matrix": [0, 0], "x": 0, "y": 0},
    {"matrix": [0, 1], "x": 1, "y": 0},
    {"matrix": [1, 0], "x": 0, "y": 1, "w": 2},
]
PLACES = [
    {"matrix": [0, 0], "x": 0, "y": 0, "flags": 4},
    {"matrix": [0, 1], "x": 200, "y": 0, "flags": 4},
    {"matrix": [1, 0], "x": 100, "y": 40, "flags": 4},
    {"x": 200, "y": 60, "flags": 2},
]
FILES = {
    "../info.json": {"features": {"rgb_matrix": True}, "rgb_matrix": {"driver": "is31fl3733"}},
    "../config.h": "#pragma once\n#define IS31FL3733_I2C_ADDRESS_1 IS31FL3733_I2C_ADDRESS_GND_GND\n",
    "keyboard.json": {"rgb_matrix": {"layout": PLACES}, "layouts": {"LAYOUT": {"layout": KEYS}}},
    "pad.c": """#include "quantum.h"
#ifdef RGB_MATRIX_ENABLE
const is31fl3733_led_t PROGMEM g_is31fl3733_leds[IS31FL3733_LED_COUNT] = {
    {0, SW1_CS1, SW2_CS1, SW3_CS1}, /* top left; {9, 9} */
    {0, SW1_CS2, SW2_CS2, SW3_CS2}, // top right
    {0, SW1_CS3, SW2_CS3, SW3_CS3},
    {0, SW4_CS16, SW5_CS16, SW6_CS16},
};
#endif
""",
    "keymaps/default/keymap.c": """#include QMK_KEYBOARD_H
const uint16_t PROGMEM keymaps[][MATRIX_ROWS][MATRIX_COLS] = {[0] = LAYOUT(KC_ESC, KC_A, KC_SPC)};
""",
}


class Pad:
    """keyboards/acme/pad: three keys and one LED of underglow, on an IS31FL3733."""

    keys, places = KEYS, PLACES

    def __init__(self, root):
        self.root = root
        self.folder = root / "keyboards" / "acme" / "pad"
        self.folder.mkdir(parents=True)
        for name, content in FILES.items():
            self.write(name, content)

    def write(self, name, content):
        path = (self.folder / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1), "utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def describe(self, keys=KEYS, places=PLACES, **lighting):
        layouts = {"LAYOUT": {"layout": keys}}
        self.write("keyboard.json", {"rgb_matrix": {"layout": places, **lighting}, "layouts": layouts})

    def wire(self, driver, address, rows, table="g_is31_leds"):
        self.write("rules.mk", f"RGB_MATRIX_DRIVER = {driver}\n")
        self.write("../config.h", f"#define DRIVER_ADDR_1 {address}\n")
        self.write("pad.c", f"const led_t {table}[] = {{{rows}}};\n")

    def keymap(self, *layers, before=""):
        calls = ", ".join(f"LAYOUT({layer})" for layer in layers)
        self.write("keymaps/default/keymap.c", f"{before}\nconst uint16_t keymaps[][2][2] = {{{calls}}};\n")

    def load(self):
        return load_board(self.folder)

    def names(self):
        return [led.name for led in self.load().leds]

    def outputs(self, index=0):
        return [channel.output for channel in self.load().leds[index].channels]

    def addresses(self):
        return [chip.address for chip in self.load().chips]

    def refusal(self, folder="."):
        """The error's text, with paths that start at the vendor's folder."""
        with pytest.raises(LedlintError) as caught:
            load_board(self.folder / folder)
        return str(caught.value).replace("\\", "/").replace(self.folder.parent.parent.as_posix() + "/", "")


@pytest.fixture
def pad(tmp_path):
    return Pad(tmp_path.resolve() / "qmk")
