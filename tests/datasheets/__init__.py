"""Every constant of the chips, against a number typed from its datasheet.

These tests use only the command line, so they hold however the models are built. The sources are:
IS31FL3731 Rev. F and its application note; IS31FL3733 Rev. F; IS31FL3733B Rev. E; IS31FL3736 Rev. B;
IS31FL3741A Rev. C; IS31FL3743A Rev. A; LTC3209-1/-2; SC644. The SNLED27351 and IS31FL3737 have no datasheet
at hand, so their numbers are those of Sonix's sample code and QMK's drivers.
"""
