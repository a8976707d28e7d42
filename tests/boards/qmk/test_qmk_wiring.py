"""The chips and channels of a QMK keyboard. Addresses and register numbers are the datasheets'."""

import pickle
import shutil

import pytest

from ledlint.boards import BoardChip, Channel, load_board


def test_a_keyboard_is_gathered_from_all_of_its_folders(pad):
    board = pad.load()
    assert (board.name, board.chips, board.layout_length) == ("acme/pad", (BoardChip("is31fl3733", 0x50),), 4)
    assert board.leds[1].channels == (Channel(0, "SW1/CS2"), Channel(0, "SW2/CS2"), Channel(0, "SW3/CS2"))
    assert str(board.leds[1].source) == f"{pad.folder / 'pad.c'}:5"
    assert pickle.loads(pickle.dumps(board)) == board


def test_a_keyboard_can_be_named_by_its_json_or_copied_out_of_its_tree(pad, tmp_path):
    shutil.copytree(pad.folder.parent, tmp_path / "copy")
    assert load_board(tmp_path / "copy" / "pad").leds == pad.load().leds
    assert load_board(pad.folder / "keyboard.json").leds == pad.load().leds


@pytest.mark.parametrize(
    ("driver", "address", "channels", "chip", "outputs"),
    [
        ("is31fl3731", "IS31FL3731_I2C_ADDRESS_SDA", "C1_3 C9_16 C2_1", "is31fl3731@76", "C1-3 C9-16 C2-1"),
        ("IS31FL3733", "0b1010011", "A_1 L_16 0x12", "is31fl3733@53", "SW1/CS1 SW12/CS16 SW2/CS3"),
        ("is31fl3733", "IS31FL3733_I2C_ADDRESS_SCL_VCC", "A_1 A_1 A_1", "is31fl3733@57", "SW1/CS1 " * 3),
        ("IS31FL3736", "(0xA0 >> 1)", "B_2 SW3_CS8 0x0E", "is31fl3736@50", "SW2/CS2 SW3/CS8 SW1/CS8"),
        ("is31fl3737", "IS31FL3737_I2C_ADDRESS_SDA", "A_7 8 6", "is31fl3737@5A", "SW1/CS7 SW1/CS7 0x06"),
        ("IS31FL3741", "48u", "CS39_SW9 SW7_CS1 CS1_SW2", "is31fl3741a@30", "SW9/CS39 SW7/CS1 SW2/CS1"),
        (
            "is31fl3743a",
            "IS31FL3743A_I2C_ADDRESS_VCC_GND",
            "CS18_SW11 " * 3,
            "is31fl3743a@2C",
            "SW11/CS18 " * 3,
        ),
        ("IS31FL3733", "0x74", "A_1 L_16 0x12", "snled27351@74", "CB1/CA1 CB12/CA16 CB2/CA3"),
        ("CKLED2001", "0x77", "C_1 CB12_CA16 I_9", "snled27351@77", "CB3/CA1 CB12/CA16 CB9/CA9"),
        ("snled27351", "SNLED27351_I2C_ADDRESS_VDDIO", "0 1 16", "snled27351@77", "CB1/CA1 CB1/CA2 CB2/CA1"),
    ],
)
def test_each_spelling_of_a_driver_an_address_and_a_channel(pad, driver, address, channels, chip, outputs):
    table = "g_ckled2001_leds" if driver in ("CKLED2001", "snled27351") else "g_is31_leds"
    pad.wire(driver, address, "{0, " + ", ".join(channels.split()) + "}", table)
    assert [f"{each.part}@{each.address:02X}" for each in pad.load().chips] == [chip]
    assert pad.outputs() == outputs.split()


@pytest.mark.parametrize(
    ("driver", "address", "header", "number", "output"),
    [
        ("is31fl3731", 0x74, "#define C1_1 0x24", 0x34, "C2-1"),
        ("is31fl3731", 0x74, "#define C1_1 0x00", 0x34, "C4-5"),
        ("is31fl3741", 0x30, "#define CS1_SW7 0xB4", 0x10E, "SW1/CS31"),
        ("is31fl3741", 0x30, "#define SW7_CS1 0x100", 0x10E, "SW7/CS15"),
    ],
)
def test_a_channel_number_means_what_the_trees_driver_says(pad, driver, address, header, number, output):
    pad.wire(driver, address, f"{{0, {number}, {number}, {number}}}")
    assert "depends on the version of QMK" in pad.refusal()
    pad.write(f"../../../drivers/led/issi/{driver}.h", header)
    assert pad.outputs() == [output] * 3


def test_a_keyboard_of_one_colour(pad):
    pad.write("../info.json", {})
    pad.write("keyboard.json", {"led_matrix": {"driver": "is31fl3731", "layout": pad.places[:1]}})
    pad.write("config.h", "#define LED_DRIVER_ADDR_1 0x75")
    pad.write("pad.c", "#if defined(LED_MATRIX_ENABLE)\nconst is31_led g_is31_leds[1] = {{0, C2_5}};\n#endif")
    assert (pad.addresses(), pad.outputs()) == ([0x75], ["C2-5"])


@pytest.mark.parametrize(("frequency", "part"), [("26K7", "is31fl3733b"), ("8K4", "is31fl3733")])
def test_another_pwm_frequency_means_a_b_part(pad, frequency, part):
    pad.write("config.h", f"#define IS31FL3733_PWM_FREQUENCY IS31FL3733_PWM_FREQUENCY_{frequency}_HZ")
    assert pad.load().chips[0].part == part


def test_the_mistakes_of_a_map_are_kept(pad):
    pad.wire("is31fl3733", 0x50, "{1, A_1, A_17, CB1_CA1}, " * 5)
    board = pad.load()
    assert board.leds[0].channels == tuple(Channel(None, name) for name in ("SW1/CS1", "SW1/CS17", "CB1_CA1"))
    assert (len(board.leds), board.layout_length, board.leds[4].x) == (5, 4, None)


def test_the_old_driver_of_the_is31fl3743a_has_a_default_address(pad):
    pad.wire("IS31FL3743A", 0, "{0, CS1_SW1, CS2_SW1, CS3_SW1}")
    pad.write("../config.h", "")
    assert pad.addresses() == [0x20]


def test_a_repeated_address_is_no_second_chip(pad):
    pad.write("config.h", "#define DRIVER_ADDR_2 0x50")
    assert pad.addresses() == [0x50]
    pad.edit("pad.c", "{0, SW4", "{1, SW4")
    assert pad.refusal().startswith("acme/pad/config.h:1: two chips have the address 50h")


def test_a_split_keyboard_has_its_chips_on_each_half(pad):
    pad.describe(split_count=[1, 3])
    board = pad.load()
    assert [(chip.bus, chip.address) for chip in board.chips] == [("left", 0x50), ("right", 0x50)]
    assert [led.channels[0].chip for led in board.leds] == [0, 1, 1, 1]


def test_the_halves_may_share_the_rows_of_the_table(pad):
    pad.wire("is31fl3733", 0x50, "{0, A_1, B_1, C_1}, {0, A_2, B_2, C_2}")
    pad.write("config.h", "#define RGB_MATRIX_SPLIT { 2, 2 }")
    firsts = [led.channels[0] for led in pad.load().leds]
    assert firsts == [Channel(chip, output) for chip in (0, 1) for output in ("SW1/CS1", "SW1/CS2")]


def test_config_h_is_preprocessed(pad):
    pad.write(
        "rules.mk", "OPT_DEFS += -DREVISION=2\nifeq ($(strip $(RGB_MATRIX_ENABLE)), no)\nOPT_DEFS =\nendif"
    )
    pad.write(
        "../pins.h",
        '#ifndef PINS\n#define PINS\n#include "pins.h"\n#define AT(pin) \\\n (0x50 + pin)\n#endif',
    )
    pad.write(
        "config.h",
        """#include "pins.h"
        #undef IS31FL3733_I2C_ADDRESS_1
        #if SOME_HAL_TEST(1)
        #    define DEBOUNCE 5
        #endif
        #if REVISION == 1 || !defined(KEYBOARD_acme_pad)
        #    define IS31FL3733_I2C_ADDRESS_1 AT(1)
        #elif REVISION * 2 > 3 /* a comment
            of two lines */ && defined RGB_MATRIX_ENABLE
        #    define IS31FL3733_I2C_ADDRESS_1 AT(2) // #define IS31FL3733_I2C_ADDRESS_2 0x5F
        #else
        #    define IS31FL3733_I2C_ADDRESS_1 AT(3)
        #    ifndef NOTHING
        #        define IS31FL3733_I2C_ADDRESS_2 0x5F
        #    endif
        #endif""",
    )
    assert pad.addresses() == [0x52]


def test_a_table_may_use_macros_and_designators(pad):
    pad.write(
        "pad.c",
        """#define KEY(n) {0, SW1_CS##n, SW2_CS##n, SW3_CS##n}
        const led_t g_is31fl3733_leds[] = {
        #if 0
            KEY(9),
        #endif
            [1] = {.b = A_3, .g = A_2, .r = A_1, .driver = 0}, [0] = KEY(5)};
        #undef KEY""",
    )
    assert (pad.outputs(0), pad.outputs(1)) == (
        ["SW1/CS5", "SW2/CS5", "SW3/CS5"],
        ["SW1/CS1", "SW1/CS2", "SW1/CS3"],
    )


def test_the_table_comes_from_the_deepest_file_that_is_compiled(pad):
    table = "const led_t g_is31_leds[] = {{{{0, A_{}, B_1, C_1}}}};".format
    pad.write("pad.c", "extern const led_t g_is31_leds[];")
    pad.write("../acme.c", table(1))
    pad.write("leds.c", table(2))
    assert pad.outputs()[0] == "SW1/CS1"
    pad.write("rules.mk", "SRC += matrix.c \\\n leds.c")
    assert pad.outputs()[0] == "SW1/CS2"


def test_json_may_have_comments_and_trailing_commas(pad):
    pad.write("../info.json", '\ufeff{ // the vendor\r\n"rgb_matrix": {/* } */ "driver": "is31fl3733",},}')
    assert pad.addresses() == [0x50]
