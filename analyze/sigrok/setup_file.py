"""PulseView's session set-up (.pvs): which decoders to attach, with their channels and options."""

from collections.abc import Iterator
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..buses.run import Run
from ..models import Chip, board, chip_label
from ..settings import BUS_LINES

_UNKNOWN_FIRST_LEVEL = 2


class Attachment(NamedTuple):
    decoder: str
    title: str
    lines: dict[str, int | None]  # every channel of the decoder, in its order
    options: dict[str, str | int]


def attachments(analysis: Analysis) -> list[Attachment]:
    found: list[Attachment] = []
    for run in analysis.runs:
        for model in run.chips():
            attachment = _attachment(run, model, bool(analysis.settings.chips))
            if attachment not in found:
                found.append(attachment)
        if not run.chips():
            found.append(
                Attachment("i2c", "I2C", {line: run.wiring.lines[line] for line in BUS_LINES["i2c"]}, {})
            )
    return found


def _attachment(run: Run, model: Chip, named: bool) -> Attachment:
    facts, decoder = model.board, model.model.decoder
    options: dict[str, str | int] = {"from_reset": "yes" if facts.from_reset else "no"}
    options["glitch_ns"] = facts.glitch_ns
    if model.address is None:
        options["chip"] = model.name
    else:
        options["variant"] = model.name
        options["address"] = f"{model.address:02X}" if named else "auto"
        if facts.mux is not None:
            options["mux"] = f"{facts.mux:02X}"
    texts = {
        "r_ref": f"{facts.r_ref / 1000:g}k",
        "i2c_mode": facts.i2c_mode,
        "fitted": board.fitted_text(facts.fitted),
    }
    if facts.r_ext:
        texts["r_ext"] = f"{facts.r_ext / 1000:g}k"
    if facts.page is not None:
        texts["page"] = f"{facts.page:02X}h"
    options |= {name: texts[name] for name in model.model.board_facts if name in texts}
    lines = {line: run.wiring.lines.get(line) for line in (*BUS_LINES[model.model.bus], *model.model.pins)}
    return Attachment(decoder, model.label() if named else chip_label(model.name, None), lines, options)


def setup_lines(attached: list[Attachment], names: dict[int, str]) -> Iterator[str]:
    """In the format of Qt's QSettings. `names` must need no escaping."""
    yield from ("[General]", f"decode_signals={len(attached)}")
    for number, (decoder, title, lines, options) in enumerate(attached):
        yield from (f"[decode_signal{number}]", f"name={title}", "enabled=true", "decoders=1")
        yield from (rf"decoder0\id={decoder}", r"decoder0\visible=true", rf"decoder0\options={len(options)}")
        for index, (name, value) in enumerate(options.items()):
            # A GVariant, as its type and its bytes.
            kind, data = (
                ("s", value.encode() + b"\0")
                if isinstance(value, str)
                else ("x", value.to_bytes(8, "little"))
            )
            escaped = "".join(rf"\x{byte:x}" for byte in data)
            for entry in (f"name={name}", f"type={kind}", f"value=@ByteArray({escaped})"):
                yield rf"decoder0\option{index}\{entry}"
        yield f"channels={len(lines)}"
        for index, (line, channel) in enumerate(lines.items()):
            yield rf"channel{index}\name={line.upper()}"
            yield rf"channel{index}\initial_pin_state={_UNKNOWN_FIRST_LEVEL}"
            yield rf'channel{index}\assigned_signal_name="{"" if channel is None else names[channel]}"'
