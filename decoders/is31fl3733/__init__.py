"""
The IS31FL3733 drives a matrix of 12 x 16 LEDs and is set up over I2C. This
decoder also knows the IS31FL3736, the IS31FL3737, and the B part of each.

It shows each register access in real units, what the LEDs then do, and each
breach of the datasheet. The command 'ledlint rules ID' explains a finding.

Connect SCL and SDA. SDB, IICRST and INTB are optional. The decoder can also be
stacked on sigrok's 'i2c' decoder, but then it checks no bus timing.

Other devices share the addresses 50h to 5Fh. With the address option at
'auto', a chip is recognised by its unlock or page select. If the capture holds
neither, set the address option to the chip's address or 'all', and set the
page that is selected at the start.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.is31fl3733.pd import Decoder  # noqa: F401
