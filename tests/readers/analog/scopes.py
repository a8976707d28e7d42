"""Writes voltages in the layouts of oscilloscopes, after the descriptions of their files."""

import struct

import numpy as np


def table(header, row, rate, start, a, b):
    """`row` may use the time `t`, the row's number `n`, the volts `a` and `b`, and their levels as `pod`."""
    rows = (
        row.format(t=start + n / rate, ns=n * 10**9 // rate, n=n, a=x, b=y, pod=(x > 1.5) | (y > 1.5) << 1)
        for n, (x, y) in enumerate(zip(a.tolist(), b.tolist(), strict=True))
    )
    return header + "\n".join(rows) + "\n"


def tds(channel, volts, rate, start):
    """One channel of a Tektronix TDS. Its settings stand beside the first samples."""
    settings = [f"Sample Interval,{1 / rate:e}", ",", f"Source,{channel}", "Vertical Units,V"]
    return "".join(
        f"{settings[n] if n < len(settings) else ','},,{start + n / rate:17.12f},{each:10.5f},\n"
        for n, each in enumerate(volts.tolist())
    )


def waveform(label, buffers, step, origin=0.0, wide=False, units=(2, 1)):
    """`buffers` has the samples of each kind of buffer."""
    points = len(next(iter(buffers.values())))
    header = struct.pack("<5IfdddII", 140, 1, len(buffers), points, 0, 0, 0, step, origin, *units)
    data = header.ljust(112, b"\0") + label.encode().ljust(28, b"\0")
    for kind, samples in buffers.items():
        layout = "<IHHQ" if wide else "<IHHI"
        data += struct.pack(layout, struct.calcsize(layout), kind, samples.itemsize, samples.nbytes)
        data += samples.tobytes()
    return data


def binary(magic, *waveforms):
    return (
        magic
        + struct.pack("<QI" if magic.endswith(b"03") else "<II", 0, len(waveforms))
        + b"".join(waveforms)
    )


def seeds():
    """Small files of each kind, for the fuzzer."""
    a = np.resize(np.repeat(np.float32([0.1, 3.3]), 3), 24)
    b = np.roll(a, 2)
    layouts = [
        ("X,CH1,D7-D0,Start,Increment,\nSequence,Volt,,-1e-4,4e-8\n", "{n},{a:.2e},0x{pod:02x},"),
        ("CH1V,CH2V,t0 =-1e-4, tInc = 4e-8,\n", "{a:.1f},{b:.1f},,"),
        ("Time interval :,0.04uS\n\nindex,CH1_Voltage(mV)\n", "{n},{a:.1f}"),
        ("; Channels (2/2): SCL, SDA\n; Samplerate: 25 MHz\nnanoseconds,V DC,V DC\n", "{ns},{a:.1f},{b:.1f}"),
        ('"t / s";"A / V";"f / Hz";D0\n', "{t:.8f};{a:.1f};{n};{pod:d}"),
        ("Time,A,B\n", "{ns} ns,{a:.1f} V,{b:.0f}mV"),
        ("time\tV(scl)\tI(R1)\n", "{t:e}\t{a:.1f}\t{b:.1f}"),
    ]
    files = {f"scope-csv-{n}": table(*each, 25_000_000, 0, a, b).encode() for n, each in enumerate(layouts)}
    files["scope-csv-tds"] = tds("CH2", a, 1e6, 0).encode()
    levels = (a > 1).astype(np.uint8)
    files["scope-bin-keysight"] = binary(
        b"AG10", waveform("1", {2: a, 3: b}, 1e-6), waveform("EXT", {6: levels}, 1e-6)
    )
    files["scope-bin-rigol"] = binary(b"RG03", waveform("CH1", {1: a}, 1e-6, wide=True))
    files["scope-bin-pod"] = binary(
        b"RG01", waveform("", {1: a}, 1e-6), waveform("LA", {5: np.rint(b)}, 1e-6)
    )
    return files
