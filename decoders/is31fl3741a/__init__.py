"""
The IS31FL3741A drives a matrix of 9 x 39 LEDs and is set up over I2C.

This decoder shows each register access in real units, what the LEDs then do,
and each fault. The command 'ledlint rules ID' explains a finding.

Connect SCL and SDA. SDB and INTB are optional. The decoder can also be stacked
on sigrok's 'i2c' decoder, but then it checks no bus timing.

Other devices share the addresses 30h to 33h. With the address option at
'auto', a chip is recognised by an unlock and a page select. If the capture
does not hold that, set the address option, and the page that is selected at
the start.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.is31fl3741a.pd import Decoder  # noqa: F401
