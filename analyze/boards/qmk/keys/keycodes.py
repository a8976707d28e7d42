"""What people call the key that has a QMK keycode."""

import re


def _table(text: str) -> dict[str, str]:
    """Each entry is a name, a colon, and the keycodes for it without their KC_. A bar ends an entry."""
    entries = (entry.rpartition(":") for entry in re.split(r"[|\n]", text))
    return {code: name.strip() for name, _, codes in entries for code in codes.split()}


# The keys of an ordinary keyboard, apart from letters, digits and those that follow a pattern.
_ORDINARY = _table(
    r"""
    Esc: ESC ESCAPE GESC QK_GESC QK_GRAVE_ESCAPE | Enter: ENT ENTER SC_SENT SFTENT | Tab: TAB
    Space: SPC SPACE | Backspace: BSPC BSPACE BACKSPACE | Caps Lock: CAPS CAPS_LOCK CAPSLOCK CLCK LCAP
    -: MINS MINUS | =: EQL EQUAL | [: LBRC LBRACKET LEFT_BRACKET | ]: RBRC RBRACKET RIGHT_BRACKET
    \: BSLS BSLASH BACKSLASH | ;: SCLN SCOLON SEMICOLON | ': QUOT QUOTE | `: GRV GRAVE
    ,: COMM COMMA | .: DOT | /: SLSH SLASH | ISO #: NUHS NONUS_HASH | ISO \: NUBS NONUS_BACKSLASH
    Print Screen: PSCR PRINT_SCREEN PSCREEN | Scroll Lock: SCRL SLCK SCROLL_LOCK | Pause: PAUS PAUSE BRK
    Insert: INS INSERT | Delete: DEL DELETE | Home: HOME | End: END | Menu: APP APPLICATION MENU
    Page Up: PGUP PAGE_UP | Page Down: PGDN PGDOWN PAGE_DOWN
    Up: UP | Down: DOWN | Left: LEFT | Right: RGHT RIGHT
    Left Ctrl: LCTL LCTRL LEFT_CTRL | Right Ctrl: RCTL RCTRL RIGHT_CTRL
    Left Shift: LSFT LSHIFT LEFT_SHIFT SC_LSPO LSPO | Right Shift: RSFT RSHIFT RIGHT_SHIFT SC_RSPC RSPC
    Left Alt: LALT LEFT_ALT | Right Alt: RALT RIGHT_ALT ALGR
    Left Option: LOPT LOPTN | Right Option: ROPT ROPTN | Left Cmd: LCMD LCMMD | Right Cmd: RCMD RCMMD
    Left GUI: LGUI LEFT_GUI | Right GUI: RGUI RIGHT_GUI | Left Win: LWIN | Right Win: RWIN
    Num Lock: NUM NLCK NUM_LOCK NUMLOCK | Num Enter: PENT KP_ENTER | Num /: PSLS KP_SLASH
    Num *: PAST KP_ASTERISK | Num -: PMNS KP_MINUS | Num +: PPLS KP_PLUS | Num .: PDOT KP_DOT
    Num =: PEQL KP_EQUAL | Num ,: PCMM KP_COMMA
    Ro: INT1 RO | Kana: INT2 KANA | Yen: INT3 JYEN | Henkan: INT4 HENK | Muhenkan: INT5 MHEN
    Lang 1: LNG1 LANG1 HAEN | Lang 2: LNG2 LANG2 HANJ
    """
)
_SPECIAL = _table(
    """
    Mute: MUTE AUDIO_MUTE | Volume Up: VOLU AUDIO_VOL_UP | Volume Down: VOLD AUDIO_VOL_DOWN
    Play: MPLY MEDIA_PLAY_PAUSE | Stop: MSTP MEDIA_STOP | Calculator: CALC CALCULATOR
    Next Track: MNXT MEDIA_NEXT_TRACK | Previous Track: MPRV MEDIA_PREV_TRACK
    Brightness Up: BRIU BRIGHTNESS_UP | Brightness Down: BRID BRIGHTNESS_DOWN
    Mission Control: MCTL MCTRL | Launchpad: LPAD LNPAD | Sleep: SLEP | Power: PWR
    Light: RM_TOGG RGB_TOG LM_TOGG BL_TOGG | Light Mode: RM_NEXT RGB_MOD LM_NEXT BL_STEP
    Light Up: RM_VALU RGB_VAI LM_BRIU BL_UP | Light Down: RM_VALD RGB_VAD LM_BRID BL_DOWN
    Boot: QK_BOOT RESET | Lower: TL_LOWR | Raise: TL_UPPR
    """
)
TRANSPARENT = ("_______", "KC_TRNS", "KC_TRANSPARENT")
_NOTHING = ("XXXXXXX", "KC_NO", *TRANSPARENT)
_LAYER_KEY = re.compile(r"(?:MO|TG|TO|TT|DF|PDF|OSL|LM)\((\w*).*")
# A key that also does something else when it is held, such as LT(1, KC_SPC) or LCTL_T(KC_A).
_TAP_KEY = re.compile(r"(?:LT|MT|\w+_T)\((?:.*,)?(\w+)\)")


def ordinary_name(keycode: str) -> str | None:
    """The name of a key that an ordinary keyboard has."""
    if match := _TAP_KEY.fullmatch(keycode):
        keycode = match[1]
    code = keycode.removeprefix("KC_")
    if re.fullmatch(r"[A-Z0-9]|F\d\d?", code):
        return code
    if match := re.fullmatch(r"(?:P|KP_)(\d)", code):
        return f"Num {match[1]}"
    return _ORDINARY.get(code)


def key_name(keycode: str) -> str | None:
    """The name of any key.

    A keycode that is not known is its own name, and one that does nothing has none.
    """
    if keycode in _NOTHING:
        return None
    if name := ordinary_name(keycode) or _SPECIAL.get(keycode.removeprefix("KC_")):
        return name
    if match := _LAYER_KEY.fullmatch(keycode):
        layer = match[1].strip("_")
        return layer.title() if layer in ("LOWER", "RAISE", "ADJUST") else "Fn"
    if match := _TAP_KEY.fullmatch(keycode):
        return key_name(match[1]) or "Fn"
    return keycode.removeprefix("KC_")
