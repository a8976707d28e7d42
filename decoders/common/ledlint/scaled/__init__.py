"""What the IS31FL3741A and IS31FL3743A share: a scaling byte for each LED in place of an on/off bit.

They also have in common the first registers of the function page, the ID, the reset and open/short detection.
"""
