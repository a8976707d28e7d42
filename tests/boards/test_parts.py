"""The outputs that a board can name."""

import pytest

from ledlint.boards import output_names


@pytest.mark.parametrize(
    ("part", "count", "first", "last"),
    [
        ("sc644", 6, "BL1", "BL6"),
        ("ltc3209-1", 3, "MAIN", "AUX"),
        ("is31fl3731", 144, "C1-1", "C9-16"),
        ("is31fl3733", 192, "SW1/CS1", "SW12/CS16"),
        ("is31fl3736", 96, "SW1/CS1", "SW12/CS8"),
        ("is31fl3737", 144, "SW1/CS1", "SW12/CS12"),
        ("is31fl3741a", 351, "SW1/CS1", "SW9/CS39"),
        ("is31fl3743a", 198, "SW1/CS1", "SW11/CS18"),
        ("snled27351", 192, "CB1/CA1", "CB12/CA16"),
    ],
)
def test_a_part_has_the_outputs_of_its_datasheet(part, count, first, last):
    names = output_names(part)
    assert (len(names), names[0], names[-1]) == (count, first, last)
