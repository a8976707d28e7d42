"""
The SNLED27351, or CKLED2001, drives a matrix of 12 x 16 LEDs and is set up
over I2C. No datasheet is public, so its own findings are at most warnings.

This decoder shows each register access in real units, what the LEDs then do,
and each fault. 'ledlint rules ID' explains a finding.

Connect SCL and SDA. SDB is optional. The decoder also stacks on 'i2c', where
it checks no bus timing.

Other devices share the addresses 74h to 77h. With the address 'auto', a chip
is recognised by its set-up, its ID, or PWM values beyond B3h. If the capture
does not hold that, give the address, and the page that was selected.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.snled27351.pd import Decoder  # noqa: F401
