"""What the ledlint decoders share. Standard library only, in Python 3.4 syntax."""
