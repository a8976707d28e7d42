"""What instruments write into their CSV files, as tables. Another instrument's habit is another row.

The patterns ignore case. They see the header without quotes, with commas between its cells.
"""

from typing import NamedTuple

# The title of a column that gives a name and a unit.
NAMES_WITH_UNITS = (
    r"(?P<name>.*?) ?[\[(](?P<unit>[^\[(]*)[\])]",  # most makers: CH1 (V), C1[mV]
    r"(?P<name>.+?) ?/ ?(?P<unit>\S+)",  # OpenHantek: CH1 / V
    r"(?P<name>.+?) in (?P<unit>\S+)",  # Rohde & Schwarz: C1 in V
    r"(?P<name>(?:ch|math)\d(?P<unit>[vaw]))",  # Rigol: CH1V
    r"(?P<name>(?P<unit>v)\(.+\))",  # SPICE: V(scl)
    r"(?P<name>)(?P<unit>m?v [ad]c)",  # sigrok, which lists the names in a comment: V DC
)
VOLTS = r"([mu\u00b5\u03bc]?)(?:v|volts?|value|voltage)(?: [ad]c)?"
# A column with such a title is a channel, and so never the time.
CHANNEL_NAMES = r"(?:ch|cha|chan|channel|c|a|d)[ _]?\d+|channel [a-h]|scl|sda|spif|logic"
COUNTERS = r"sequence|counter|samples?(?: number)?|index|nr"

# What a column holds instead of volts, by its unit.
OTHER_UNITS = {
    r"[mu\u00b5\u03bc]?(?:a|amps?|amperes?)(?: [ad]c)?": "a current",
    r"m?(?:w|watts?)": "a power",
    r"db[a-z]{0,4}|[kmg]?hz|hertz": "a spectrum",
}
# What a column holds instead of volts, by its name. It is read only if the file has no other column.
OTHER_NAMES = {
    r".*peak detect": "an envelope",  # Tektronix
    r".*\d[ _](?:min|max)": "an envelope",
    r"i[a-z]?\(.+\)": "a current",  # SPICE
    r"fft\d?": "a spectrum",
}


class PodTitle(NamedTuple):
    """The title of a column that packs eight digital inputs into a number, the lowest input in bit 0."""

    pattern: str
    # The pattern's group, times this, is the number of the lowest input.
    factor: int = 1


POD_INPUTS = 8
POD_TITLES = (
    PodTitle(r"d(?:7|15)[-_ ]d(0|8)"),  # Rigol
    PodTitle(r"d(0|8)[-_ ]d(?:7|15)"),  # Keysight
    PodTitle(r"logic\(([0-7])\)", factor=POD_INPUTS),  # Link Instruments
)

# Title rows that give no unit of time, from instruments that always write seconds.
TITLES_IN_SECONDS = (
    r"x(?:,ch \d \(v\))+",  # Rigol DS1000D
    r"time,ampl",  # LeCroy
)

# The names of the settings that place the rows in time. A value follows its name, or stands below it.
# `edges/rates.py` has the names of a rate or a period that files of logic levels use too.
START_SETTINGS = (
    r"start",  # Rigol DS
    r"t0",  # Rigol DHO and MSO5000
)
STEP_SETTINGS = (
    r"increment",  # Rigol DS
    r"tinc",  # Rigol DHO and MSO5000
    r"clock(?==[\d.]+s\b)",  # Hantek
)

# The rows of settings that have a cell for each channel. They stand above the columns, or, from a Tektronix
# TDS or TBS, beside the first samples, with the setting's name so many columns left of the volts.
LABEL_ROW, SOURCE_ROW, UNIT_ROW = "label", "source", "vertical units"
SETTINGS_LEFT_OF_VOLTS = 4
CHANNEL_LIST = r"channels \(\d+/\d+\): (.*)"  # sigrok

# The names of files that hold one channel each, without the extension. The group is what tells them apart.
CHANNEL_FILES = (
    # Tektronix and GW Instek: F0000CH1, Tek000_ch1 and bootCH1, but not bench1
    r".*(?:(?<![a-z])ch|(?-i:(?<=[a-z])C)h)(?:an|annel)?[ _-]?([1-8])(?!\d).*",
    r"(?:.*[ _-])?c([1-8])(?!\d).*",  # LeCroy and Siglent: C1Trace00000, SDS2104X_CSV_C1_1
    r"scope_\d+_([1-8])",  # Keysight: scope_0_1
    r"(?:.*[ _.-])?(scl|sda)(?:[ _.-].*)?",  # named by the user
)

# A circuit simulator chooses its own time steps, so its export is usually refused.
SPICE_TITLE = r"[vi][a-z]?\(.+\)"
SPICE_ADVICE = (
    "it is a text export of LTspice or another circuit simulator, whose time steps are uneven; "
    "resample one run at a fixed step, for example with numpy.interp, and save that as CSV"
)
