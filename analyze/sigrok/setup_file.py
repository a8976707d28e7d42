"""Writes PulseView's session set-up (.pvs): which decoders to attach, with their channels and options."""

from collections.abc import Iterator
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..buses.run import Run
from ..models import Chip, chip_label, setup_facts
from ..settings import BUS_LINES

_INITIAL_PIN_STATE_UNKNOWN = 2


class Attachment(NamedTuple):
    """One decoder in PulseView, with the channels that it is connected to and its options."""

    decoder: str
    title: str
    lines: dict[str, int | None]  # every channel of the decoder, in its order
    options: dict[str, str | int]


def attachments(analysis: Analysis) -> list[Attachment]:
    """Returns the decoders for the chips that were found. A bus with no chip gets sigrok's I2C decoder."""
    found: list[Attachment] = []
    for run in analysis.runs:
        for chip in run.chips():
            attachment = _attachment(run, chip, bool(analysis.settings.chips))
            if attachment not in found:
                found.append(attachment)
        if not run.chips():
            found.append(
                Attachment("i2c", "I2C", {line: run.wiring.lines[line] for line in BUS_LINES["i2c"]}, {})
            )
    return found


def _attachment(run: Run, chip: Chip, named: bool) -> Attachment:
    setup_options, decoder = chip.setup, chip.model.decoder
    options: dict[str, str | int] = {"from_reset": "yes" if setup_options.from_reset else "no"}
    options["glitch_ns"] = setup_options.glitch_ns
    if chip.address is None:
        options["chip"] = chip.name
    else:
        options["variant"] = chip.name
        options["address"] = f"{chip.address:02X}" if named else "auto"
        if setup_options.mux is not None:
            options["mux"] = f"{setup_options.mux:02X}"
    texts = {
        "r_ref": f"{setup_options.r_ref / 1000:g}k",
        "i2c_mode": setup_options.i2c_mode,
        "fitted": setup_facts.fitted_text(setup_options.fitted),
    }
    if setup_options.r_ext:
        texts["r_ext"] = f"{setup_options.r_ext / 1000:g}k"
    if setup_options.page is not None:
        texts["page"] = f"{setup_options.page:02X}h"
    options |= {name: texts[name] for name in chip.model.setup_options if name in texts}
    lines = {line: run.wiring.lines.get(line) for line in (*BUS_LINES[chip.model.bus], *chip.model.pins)}
    return Attachment(decoder, chip.label() if named else chip_label(chip.name, None), lines, options)


def setup_lines(attached: list[Attachment], names: dict[int, str]) -> Iterator[str]:
    """Yields the file's lines, in the format of Qt's QSettings. The channel `names` must need no escaping."""
    yield from ("[General]", f"decode_signals={len(attached)}")
    for number, (decoder, title, lines, options) in enumerate(attached):
        yield from (f"[decode_signal{number}]", f"name={title}", "enabled=true", "decoders=1")
        yield from (rf"decoder0\id={decoder}", r"decoder0\visible=true", rf"decoder0\options={len(options)}")
        for index, (name, value) in enumerate(options.items()):
            # PulseView stores an option as a GVariant: a type code and the raw bytes.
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
            yield rf"channel{index}\initial_pin_state={_INITIAL_PIN_STATE_UNKNOWN}"
            yield rf'channel{index}\assigned_signal_name="{"" if channel is None else names[channel]}"'
