"""The known tables. To read another tool's table whose rows have a known shape, add its `Layout`."""

from ...sources.text import TextFile
from ..entries import Parser
from .annotation_rows import AnnotationRows
from .byte_rows import ByteRows
from .cells import suffixed_hex
from .event_rows import EventRows
from .message_rows import MessageRows
from .result_rows import ResultRows, separator_of_results
from .table import Heading, Layout, plain_title

_SECONDS = r"time(?:[\[(]s[\])])?"
_PACKETS = {
    "time": _SECONDS,
    "packet": "packetid",
    "address": "address",
    "data": "data",
    "read": "read/write",
}
_SIGROK_ROW = ".{0,20}i.{1,2}c.{0,20}:"

_LOGIC_1_RESULTS = Layout(
    "Saleae Logic 1 results",
    ResultRows,
    {"time": _SECONDS, "name": "analyzername", "result": "decodedprotocolresult"},
)
# The first that fits is taken.
_LAYOUTS = (
    Layout(
        "Saleae Logic 2 data table",
        EventRows,
        {"time": "starttime", "kind": "type", "address": "address", "read": "read"},
        optional={"name": "name", "duration": "duration", "ack": "ack", "data": "data"},
    ),
    Layout("Saleae I2C export", ByteRows, _PACKETS | {"ack": "ack/nac?k"}),
    Layout("Kingst I2C export", ByteRows, _PACKETS | {"ack": "ack"}, usual_address_bits=8),
    Layout("Kingst I2C export", MessageRows, _PACKETS, usual_address_bits=8),
    _LOGIC_1_RESULTS,
    Layout(
        "Tektronix bus table",
        MessageRows,
        {"time": "starttime", "index": "index", "address": "address", "data": "data"},
        optional={"error": "error"},
        usual_address_bits=8,
        number=suffixed_hex,
    ),
    Layout(
        "DSView decoder export",
        AnnotationRows,
        {"time": r"time\[ns\]", "text": _SIGROK_ROW + "address/data"},
        optional={"bit": _SIGROK_ROW + "bits"},
        usual_address_bits=8,
        nanoseconds_per_unit=1,
    ),
)


def table_parser(text: TextFile, lines: list[str]) -> Parser | None:
    plain_lines = list(map(plain_title, lines))
    for layout in _LAYOUTS:
        if heading := Heading.find(lines, plain_lines, list(layout.titles.values())):
            return layout.parser(text, layout, heading)
    # People often copy Logic 1's results without their titles.
    if separator := separator_of_results(lines):
        titles = ["time", "analyzername", "decodedprotocolresult"]
        return ResultRows(text, _LOGIC_1_RESULTS, Heading(0, separator, titles))
    return None
