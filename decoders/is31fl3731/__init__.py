"""
The IS31FL3731 drives 9 x 16 LEDs from eight frames, and is set up over I2C.

This decoder shows each register access in real units, what the LEDs then do,
and each fault. The command 'ledlint rules ID' explains a finding.

Connect SCL and SDA. SDB and INTB are optional. The decoder can also be stacked
on sigrok's 'i2c' decoder, but then it checks no bus timing.

Other devices share the addresses 74h to 77h. With the address option at
'auto', a chip is recognised when the function page is selected, FDh <- 0Bh. If
the capture does not hold that, set the address option, and the page that is
selected at the start.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.is31fl3731.pd import Decoder  # noqa: F401
