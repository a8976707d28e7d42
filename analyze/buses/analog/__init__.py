"""What volts add to a bus: rise and fall times, input levels, and intervals between the specified levels."""
