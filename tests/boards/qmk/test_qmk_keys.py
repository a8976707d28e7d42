"""The names and places of a QMK keyboard's LEDs."""

import pytest


def test_keys_have_their_layouts_places_and_other_leds_are_scaled_to_fit(pad):
    board = pad.load()
    assert [(led.name, led.x, led.y, led.width, led.matrix) for led in board.leds] == [
        ("Esc", 0.5, 0.5, 1, (0, 0)),
        ("A", 1.5, 0.5, 1, (0, 1)),
        ("Space", 1, 1.5, 2, (1, 0)),
        ("Underglow 1", 1.5, 2, None, None),
    ]
    assert board.key_positions == {(0, 0), (0, 1), (1, 0)}


def test_a_place_knows_its_line(pad):
    pad.write("keyboard.json", '{"rgb_matrix": {\n"layout": [\n{"matrix": [0, 0]},\n\n{"x": 1}]}}')
    board = pad.load()
    assert (board.layout_source.line, [led.place_source.line for led in board.leds[:2]]) == (2, [3, 5])


@pytest.mark.parametrize(
    ("layer", "names"),
    [
        ("KC_LSFT, KC_P7, KC_SCLN", ["Left Shift", "Num 7", ";"]),
        ("LT(1, KC_BSPC), MO(_FN), LCTL_T(KC_F12)", ["Backspace", "Fn", "F12"]),
        ("KC_SPC, KC_SPACE, KC_NO", ["Space", "Space (2)", "Key 1,0"]),
        ("HOME_A, KC_VOLU, MY_MACRO", ["A", "Volume Up", "MY_MACRO"]),
        ("KC_A, KC_B", ["Key 0,0", "Key 0,1", "Key 1,0"]),
    ],
)
def test_keys_are_named_by_the_default_keymap(pad, layer, names):
    pad.keymap(layer, before="#define HOME_A LGUI_T(KC_A)")
    assert pad.names()[:3] == names


def test_a_function_key_of_another_base_layer_wins_over_a_media_key(pad):
    pad.keymap("KC_ESC, KC_BRID, KC_SPC", "_______, KC_F9, _______", "KC_ESC, KC_F1, KC_SPC")
    assert pad.names()[1] == "F1"


def test_a_keymap_in_json_may_name_an_alias_of_the_layout(pad):
    (pad.folder / "keymaps/default/keymap.c").unlink()
    pad.write("info.json", {"layout_aliases": {"LAYOUT_old": "LAYOUT"}})
    pad.write("keymaps/default/keymap.json", {"layout": "LAYOUT_old", "layers": [["KC_1", "KC_2", "KC_ENT"]]})
    assert pad.names()[:3] == ["1", "2", "Enter"]


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["Quit", "", "Big\nbar\x1b"], ["Quit", "A", "Big bar"]),
        (["Knob", "Same", "Same"], ["Knob", "A", "Space"]),
        (["k00", "K01 (B0,D1)", "1,0"], ["Esc", "A", "Space"]),
        (["ESCAPE", "x", "X"], ["Esc", "x", "X (2)"]),
    ],
)
def test_labels_come_first_if_they_are_names(pad, labels, names):
    pad.describe(keys=[{**key, "label": label} for key, label in zip(pad.keys, labels, strict=True)])
    assert pad.names()[:3] == names


def test_leds_without_a_key_are_named_by_their_flags(pad):
    pad.describe(places=[{"flags": flags} for flags in (8, 2, 4, 9)])
    assert pad.names() == ["Indicator 1", "Underglow 1", "LED 2", "Indicator 2"]


def test_of_two_leds_at_one_position_the_nearer_fills_the_key(pad):
    pad.describe(places=[{"matrix": [1, 0], "x": 20, "y": 40}, *pad.places[:3]])
    first, *_, last = pad.load().leds
    assert [(led.name, led.width) for led in (first, last)] == [("Space (2)", None), ("Space", 2)]
    assert first.matrix == last.matrix


def test_g_led_config_in_c_wins_over_json(pad):
    pad.write(
        "../acme.c",
        """#define __ NO_LED
        led_config_t g_led_config = { { {2, 1}, {0, __} },
            { {224 / 2, 40}, {224, 0}, {0, 0}, {112, 12.5} }, { 4, 4, 4, LED_FLAG_INDICATOR } };""",
    )
    assert pad.names() == ["Space", "A", "Esc", "Indicator 1"]


def test_an_older_tree_has_the_matrix_positions_in_a_macro(pad):
    (pad.folder / "keyboard.json").rename(pad.folder / "info.json")
    pad.write("rules.mk", "")
    keys = [{"x": key["x"], "y": key["y"]} for key in pad.keys]
    pad.write(
        "info.json", {"rgb_matrix": {"layout": pad.places}, "layouts": {"LAYOUT_all": {"layout": keys}}}
    )
    pad.write("pad.h", "#define LAYOUT_all(a, b, c) { \\\n {b, a}, {c, KC_NO} }\n#define LAYOUT LAYOUT_all")
    assert [(led.name, led.x) for led in pad.load().leds[:3]] == [("A", 1.5), ("Esc", 0.5), ("Space", 0.5)]
