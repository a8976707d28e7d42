"""What `check` and `decode` print while a stream is still arriving. `buses/live/` follows the stream."""
