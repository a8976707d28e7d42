"""I2C traffic, written as each kind of log. A transfer is a list of messages."""

from typing import NamedTuple

from synth import STANDARD, US, I2c

BYTE_S = 90e-6


class Sent(NamedTuple):
    address: int
    data: bytes = b""
    read: bool = False
    answered: bool = True

    def acks(self):
        """Of the data. A master refuses the last byte that it reads."""
        return [not self.read or place < len(self.data) for place in range(1, len(self.data) + 1)]

    def written(self, bits):
        return self.address if bits == 7 else self.address << 1 | self.read


def write(*data):
    return [Sent(0x50, bytes(data))]


def page(number):
    return [write(0xFE, 0xC5), write(0xFD, number)]


# It resets the chip and lights an LED. Then a page select lacks its unlock, and a write is refused.
TRAFFIC = [
    *page(3),
    [Sent(0x50, b"\x11"), Sent(0x50, b"\0", read=True)],
    write(0x00, 0x01, 0x80),
    *page(0),
    write(0x00, 0xFF),
    *page(1),
    write(0x00, 0x22, 0x2C, 0x20, 0x34, 0x27, 0x0A),
    write(0xFD, 0),
    [Sent(0x50, answered=False)],
    write(0x10, 0x55),
]
SMBUS = """\
 10.000000: smbus_write: i2c-2 a=050 f=0000 c=fe BYTE_DATA l=1 [c5]
 10.000300: smbus_result: i2c-2 a=050 f=0000 c=fe BYTE_DATA wr res=0
 10.001000: smbus_write: i2c-2 a=050 f=0000 c=fd BYTE_DATA l=1 [03]
 10.001001: i2c_write: i2c-2 #0 a=050 f=0000 l=2 [fd-03]
 10.001299: i2c_result: i2c-2 n=1 ret=1
 10.001300: smbus_result: i2c-2 a=050 f=0000 c=fd BYTE_DATA wr res=0
 10.002000: smbus_read: i2c-2 a=050 f=0000 c=11 BYTE_DATA
 10.002400: smbus_reply: i2c-2 a=050 f=0000 c=11 BYTE_DATA l=1 [00]
 10.002401: smbus_result: i2c-2 a=050 f=0000 c=11 BYTE_DATA rd res=0
 10.003000: smbus_write: i2c-2 a=050 f=0000 c=0 I2C_BLOCK_DATA l=3 [02-01-80]
 10.003400: smbus_result: i2c-2 a=050 f=0000 c=0 I2C_BLOCK_DATA wr res=0
 10.004000: smbus_write: i2c-2 a=033 f=0000 c=0 QUICK l=0 []
 10.004100: smbus_result: i2c-2 a=033 f=0000 c=0 QUICK wr res=-6
"""


def timed(traffic, begin=0.0):
    """Each transfer, with the times of its messages' address bytes and that of its end."""
    now = begin
    for transfer in traffic:
        times = []
        for message in transfer:
            times.append(now)
            now += BYTE_S * (len(message.data) + 1.25)
        yield transfer, times, now
        now += BYTE_S


def messages(traffic, begin=0.0):
    for transfer, times, _ in timed(traffic, begin):
        yield from zip(transfer, times, strict=True)


def octets(message, time):
    for place, (value, acked) in enumerate(zip(message.data, message.acks(), strict=True), 1):
        yield time + place * BYTE_S, value, acked


def waveform(traffic):
    wave = I2c(STANDARD)
    for transfer in traffic:
        for message in transfer:
            wave.start()
            wave.byte(message.written(8), message.answered)
            for value, acked in zip(message.data, message.acks(), strict=True):
                wave.byte(value, acked)
        wave.stop()
    wave.wait(100 * US)
    return wave


def hexadecimal(value):
    return f"0x{value:02X}"


def characters(value):
    """As Logic 1 spells a byte in ASCII."""
    named = {0x20: "' '", 0x2C: "COMMA", 9: r"\t", 10: r"\n", 13: r"\r"}
    return named.get(value) or (chr(value) if 0x20 < value < 0x7F else f"'{value}'")


def buslog(traffic):
    def spell(message):
        return f"{'WR'[message.read]} {message.address:02X}{'' if message.answered else '!'}" + "".join(
            f" {value:02X}" for value in message.data
        )

    return "".join(" ; ".join(map(spell, transfer)) + "\n" for transfer in traffic)


def data_table(traffic, name="I2C", begin=0.0):
    rows = ['name,type,start_time,duration,"ack","address","read","data"']
    for transfer, times, end in timed(traffic, begin):
        for message, time in zip(transfer, times, strict=True):
            flags = [str(flag).lower() for flag in (message.answered, message.read)]
            rows.append(f'"{name}","start",{time - 1e-5:.8f},0.00000002,,,,')
            rows.append(
                f'"{name}","address",{time:.8f},0.000085,{flags[0]},0x{message.address:02X},{flags[1]},'
            )
            for at, value, acked in octets(message, time):
                rows.append(f'"{name}","data",{at:.8f},0.000085,{str(acked).lower()},,,0x{value:02X}')
        rows.append(f'"{name}","stop",{end:.8f},0.00000002,,,,')
    return "\n".join(rows) + "\n"


def analyzer_export(traffic, bits=8, spell=hexadecimal, numbered=True):
    rows = ["Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK"]
    for number, (message, time) in enumerate(messages(traffic, 2.5)):
        address, direction = spell(message.written(bits)), "Read" if message.read else "Write"
        if not message.answered:
            rows.append(f"{time:.15f},,{address},,{direction},NAK")
        for at, value, acked in octets(message, time):
            cells = [number if numbered else 0, address, spell(value), direction, "ACK" if acked else "NAK"]
            rows.append(",".join(map(str, [f"{at:.15f}", *cells])))
    return "\n".join(rows) + "\n"


def results(traffic, bits=8, spell=hexadecimal):
    rows = ["Time [s], Analyzer Name, Decoded Protocol Result"]
    for message, time in messages(traffic):
        setup = f"Setup {'Read' if message.read else 'Write'} to [{spell(message.written(bits))}]"
        rows.append(f"{time:.15f},I2C,{setup} + {'ACK' if message.answered else 'NAK'}")
        for at, value, acked in octets(message, time):
            rows.append(f"{at:.15f},I2C,{spell(value)} + {'ACK' if acked else 'NAK'}")
    return "\n".join(rows) + "\n"


def tektronix(traffic, bits=8):
    rows = ["\ufeffIndex,Start Time,Address,Data,Error"]
    for number, (message, time) in enumerate(messages(traffic, -0.002)):
        data = " ".join(f"{value:02X}h" for value in message.data)
        error = "" if message.answered else "Nak: Unexpected Nak"
        rows.append(f"{number},{time:.15G},{message.written(bits):02X}h:{'WR'[message.read]},{data},{error}")
    return "\n".join(rows) + "\n"


def annotations(traffic):
    words = []
    for transfer in traffic:
        for message in transfer:
            direction = "read" if message.read else "write"
            words.append("Start" if message is transfer[0] else "Start repeat")
            words += [f"Address {direction}: {message.address:02X}", "ACK" if message.answered else "NACK"]
            for _, value, acked in octets(message, 0):
                words += [f"Data {direction}: {value:02X}", "ACK" if acked else "NACK"]
        words.append("Stop")
    return "".join(f"i2c-1: {each}\n" for each in words)


def linux(traffic, adapter=1):
    events = []
    for transfer, times, end in timed(traffic, 20335.0):
        replies = []
        for place, message in enumerate(transfer):
            head = f"#{place} a={message.address:03x} f={message.read:04x} l={len(message.data)}"
            whole = f"{head} [{message.data[:64].hex('-')}]"
            events.append((times[0], "read", head) if message.read else (times[0], "write", whole))
            replies += [(end, "reply", whole)] if message.read else []
        result = len(transfer) if all(message.answered for message in transfer) else -6
        events += [*replies, (end, "result", f"n={len(transfer)} ret={result}")]
    return "# tracer: nop\n#\n" + "".join(
        f"  kworker/1:2-88  [001] ..... {time:.6f}: i2c_{kind}: i2c-{adapter} {text}\n"
        for time, kind, text in events
    )


def pulseview(traffic):
    """With its first two lines exchanged, as PulseView often has them."""
    lines = [
        f"{100 * place}-{100 * place + 70} I²C: Address/Data: {line.partition(': ')[2]}\n"
        for place, line in enumerate(annotations(traffic).splitlines())
    ]
    return "".join([lines[1], lines[0], *lines[2:]])


def dsview(traffic, bits=8):
    as_written = [[each._replace(address=each.written(bits)) for each in transfer] for transfer in traffic]
    return "Id,Time[ns],1:I²C: Address/Data\n" + "".join(
        f"{place},{place * 45000:.2f},{line.partition(': ')[2]}\n"
        for place, line in enumerate(annotations(as_written).splitlines(), 1)
    )


def terminal(traffic):
    lines = []
    for message, _ in messages(traffic):
        words = ["read" if message.read else "write", "to", hexadecimal(message.address)]
        words += ["ack", "data:", *map(hexadecimal, message.data)] if message.answered else ["nak"]
        lines.append(" ".join(words) + " \n")
    return "".join(lines)


def kingst_bytes(traffic):
    return analyzer_export(traffic).replace("ACK/NAK", "ACK")


def kingst_messages(traffic):
    return "Time[s],Packet ID,Address,Read/Write,Data\n" + "".join(
        f"{time:.7f},{number},{hexadecimal(message.written(8))},{'Read' if message.read else 'Write'},"
        f"{' '.join(map(hexadecimal, message.data))}\n"
        for number, (message, time) in enumerate(messages(traffic))
    )


def every_kind(traffic):
    writers = (buslog, data_table, analyzer_export, results, tektronix, annotations, linux)
    writers += (pulseview, dsview, terminal, kingst_bytes)
    return {writer.__name__: writer(traffic) for writer in writers}
