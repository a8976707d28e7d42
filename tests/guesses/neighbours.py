"""Synthesized traffic of the devices that share our chips' addresses, as lines of a buslog."""


def hexes(values):
    return " ".join(f"{value:02X}" for value in values)


def write(address, *data):
    return f"W {address:02X} {hexes(data)}".strip()


def read(address, pointer, values):
    return f"{write(address, *pointer)} ; R {address:02X} {hexes(values)}"


def small_value(rng):
    """Counters, flags and cleared cells are what make a memory's bytes look like page numbers."""
    return rng.choice([0, 0, 1, 2, 3, 0x0B, 0xC5, 0xFF, rng.randrange(256)])


def _write_cycle(rng, address, style):
    if style == "polls":
        return [f"W {address:02X}!", "D 1500"] * rng.randint(1, 3) + [write(address)] * rng.randint(0, 1)
    return [f"D {rng.choice([5000, 6000, 10000])}"] if style == "waits" else []


def eeprom(rng, address):
    """A 24C02: bytes written one by one or a page at a time, near the top, and read back."""
    style, lines, cells = rng.choice(["polls", "waits"]), [], {}
    for _ in range(rng.randint(1, 5)):
        job, first = (
            rng.choice(["fill", "counter", "page", "read"]),
            rng.choice([0xF0, 0xF8, 0xFC, 0xFD, 0x00]),
        )
        if job == "fill":
            value = rng.choice([0, 0xFF, 1])
            for cell in range(first, min(first + 16, 256)):
                lines += [write(address, cell, value), *_write_cycle(rng, address, style)]
                cells[cell] = value
        elif job == "counter":
            for value in range(rng.randint(1, 5)):
                lines += [write(address, 0xFD, value), *_write_cycle(rng, address, style)]
                cells[0xFD] = value
        elif job == "page":
            values = [small_value(rng) for _ in range(8)]
            lines += [write(address, first & 0xF8, *values), *_write_cycle(rng, address, style)]
            cells |= dict(enumerate(values, first & 0xF8))
        else:
            lines.append(read(address, [first], [cells.get(first + step, 0xFF) for step in range(3)]))
    return lines


def large_eeprom(rng, address):
    """A 24C512, whose cells have addresses of two bytes."""
    style, lines = rng.choice(["polls", "waits"]), []
    for _ in range(rng.randint(1, 8)):
        cell = [rng.choice([0xFD, 0xFE, 0x00]), small_value(rng)]
        values = [small_value(rng) for _ in range(rng.randint(1, 4))]
        lines += rng.choice(
            [
                [read(address, cell, values)],
                [write(address, *cell), f"R {address:02X} {hexes(values)}"],
                [write(address, *cell, *values), *_write_cycle(rng, address, style)],
            ]
        )
    return lines


def fram(rng, address):
    """It needs no write cycle, and is cleared or filled cell by cell."""
    value = rng.choice([0, 1, 3, 0x0B])
    return [write(address, cell, value) for cell in range(rng.choice([0, 0xE0, 0xFA]), 256)]


def pwm_controller(rng, address):
    """A PCA9685, whose ALL_LED registers end at FDh and whose prescaler is FEh."""
    off = rng.choice([0, 1, 2, 3, 0x0B, 0x10])
    all_leds = [write(address, 0xFA + step, value) for step, value in enumerate((0, 0, 0, off))]
    prescaler = [
        read(address, [0], [1]),
        write(address, 0, 0x11),
        write(address, 0xFE, rng.choice([0x79, 0x1E])),
    ]
    servos = [write(address, 6 + step, rng.randrange(16)) for step in range(rng.randint(4, 24))]
    parts = [all_leds, [*prescaler, write(address, 0, 0xA1)], servos]
    rng.shuffle(parts)
    return [line for part in parts for line in part]


def amplifier(rng, address):
    """A register number, and then one, two, four or twenty bytes."""
    registers = rng.sample(range(0x50), rng.randint(4, 12))
    lengths = [2, 1, 4, 1] + [rng.choice([1, 1, 1, 4, 20]) for _ in registers]
    lengths = lengths[: len(registers)]
    rng.shuffle(lengths)
    return [
        write(address, each, *rng.randbytes(length)) for each, length in zip(registers, lengths, strict=True)
    ]


def codec(rng, address):
    """A register number and a value of 16 bits."""
    return [write(address, register, *rng.randbytes(2)) for register in rng.sample(range(0x80), 30)]


def port_expander(rng, address):
    lines = [write(address, 0, 0, 0), write(address, 6, 0xF0)]
    return lines + [
        rng.choice([write(address, 0x12, rng.randrange(256)), read(address, [0], [7])]) for _ in range(20)
    ]


def pressure_sensor(rng, address):
    """A BME280, whose humidity is read from FDh."""
    lines = [write(address, 0xE0, 0xB6), write(address, 0xF2, 1), write(address, 0xF4, 0x27)]
    return lines + [read(address, [rng.choice([0xF7, 0xFD])], [small_value(rng), 0]) for _ in range(10)]


def display(rng, address):
    """An HT16K33 that fades or blinks, which takes one byte at a time."""
    commands = rng.choice(
        [range(0xE0, 0xF0), [0x81, 0x80] * 4, [0x21, 0x81, 0xEF, 0x80, 0x20], [0x83, 0x85, 0x81]]
    )
    return [write(address, command) for command in commands]
