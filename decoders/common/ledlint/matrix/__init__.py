"""What the LED matrix drivers with paged registers share: one device, its checks, and the view's helpers."""
