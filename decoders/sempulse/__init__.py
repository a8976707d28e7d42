"""
SemPulse is Semtech's single-wire, write-only interface: a train of pulses
gives a register's address, and a second train its value.

This decoder shows the trains, the writes, and each breach of the timing. For
the SC644 it also shows the registers in real units and what the backlights and
LDOs then do; for other parts, choose the chip 'sempulse'. The command
'ledlint rules ID' explains a finding.

Connect SPIF, and sample at 4 MHz or more.
"""

if not __package__ or "." not in __package__:
    # sigrok loads this folder on its own; a parent package lets it reach common/ledlint.
    import os
    import sys
    import types

    _parent = sys.modules.setdefault("ledlint_decoders", types.ModuleType("ledlint_decoders"))
    _parent.__path__ = [os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]
    from ledlint_decoders.sempulse.pd import Decoder  # noqa: F401
