"""Bringing the decoders to PulseView and sigrok-cli."""
