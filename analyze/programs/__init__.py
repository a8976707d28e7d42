"""Runs a driver's test program against simulated chips, for `ledlint simulate`.

`process` keeps the program and its pipes, `protocol` plays its lines on a `Bench`, `dialogue` joins the two,
and `verdict` checks what happened. `docs/logs.md` defines the protocol.
"""
