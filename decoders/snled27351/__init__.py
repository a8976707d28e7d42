"""
The SNLED27351, or CKLED2001, drives a matrix of 12 x 16 LEDs and is set up
over I2C. No datasheet is public, so its own findings are at most warnings.

This decoder shows each register access in real units, what the LEDs then do,
and each fault. The command 'ledlint rules ID' explains a finding.

Connect SCL and SDA. SDB is optional. The decoder can also be stacked on
sigrok's 'i2c' decoder, but then it checks no bus timing.

Other devices share the addresses 74h to 77h. With the address option at
'auto', a chip is recognised by its set-up, its ID, or PWM values beyond B3h.
If the capture does not hold that, set the address option, and the page that is
selected at the start.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.snled27351.pd import Decoder  # noqa: F401
