"""The error messages for files that hold no logic samples."""

NO_SAMPLES = "it holds no samples; record the capture again"
ANALOG_ONLY = (
    "it holds analog data only, in a form that is not read; "
    "give it as a sigrok .sr, as Saleae's analog_N.bin, or as CSV with a time column"
)
DECODED_TABLE = (
    "it is a table of decoded results, but no I2C table in a known form; "
    "export the raw digital channels instead (in Logic 2: File > Export Raw Data)"
)
LOGICDATA = (
    "it is a Saleae Logic 1.x session (.logicdata), whose layout is not public; "
    "open it in Logic 1.x and export the data as CSV or VCD"
)
ANALOG_LINES = "sigrok-cli printed analog values into it; give the .sr file, or choose logic channels with -C"
UNKNOWN = (
    "not a capture in a known format; give a sigrok .sr, DSView .dsl, Saleae .sal or digital_N.bin, "
    "CSV or VCD file or a log of I2C messages, or pipe raw samples to standard input (-)"
)
