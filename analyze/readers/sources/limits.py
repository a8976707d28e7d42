"""Size limits, set far above real use. They keep a damaged file from costing much time or memory."""

from ...errors import LedlintError

MIB = 1 << 20

MAX_CHANNELS = 1024
MAX_HEADER_BYTES = 1 * MIB
MAX_LINE_BYTES = 1 * MIB
MAX_UNPACKED_BYTES = 4096 * MIB  # This limits a temporary copy. Text is streamed, and has no limit.
MAX_SAMPLES = 1 << 50  # Up to here, a float still tells sample numbers apart.

MAX_GAPS = 65536
MAX_LOG_BUSES = 256
MAX_MESSAGE_BYTES = 65535  # the longest I2C message that Linux can send

# A simulator declares every net of a design, and Logic 2 saves its whole window state.
MAX_VCD_CHANNELS = 65536
MAX_VCD_VECTOR_BITS = 65536
MAX_VCD_VECTOR_WIDTH = 64  # No GPIO port is wider.
MAX_VCD_HEADER_BYTES = 32 * MIB
MAX_SAL_HEADER_BYTES = 16 * MIB
MAX_SAL_CHUNK_BYTES = 64 * MIB


def check_channel_count(count: int, limit: int = MAX_CHANNELS) -> None:
    if count > limit:
        raise LedlintError(f"it has more channels than the limit of {limit}; save only those of the bus")


def check_length(samples: float) -> None:
    if samples > MAX_SAMPLES:
        raise LedlintError(
            f"it spans {samples:.3g} samples and the limit is {MAX_SAMPLES:.3g}; "
            "check its times and its sample rate"
        )
