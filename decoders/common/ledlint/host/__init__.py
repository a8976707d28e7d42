"""What connects the chip models to sigrok: the decoders' base classes, options and annotation rows."""
