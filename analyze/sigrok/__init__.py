"""Installs the decoders for PulseView, sigrok-cli and DSView, and opens captures in PulseView."""
