"""
The LTC3209-1 and LTC3209-2 drive main, camera and auxiliary LEDs, and take
three data bytes at the I2C address 1Bh.

This decoder shows those bytes as currents and modes, when they take effect,
and each breach of the datasheet. The command 'ledlint rules ID' explains a
finding.

Connect SCL and SDA. CAMHL is optional, and is taken as low without it. The
decoder can also be stacked on sigrok's 'i2c' decoder, but then it checks no
bus timing.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.ltc3209.pd import Decoder  # noqa: F401
