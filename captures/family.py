"""The steps of a driver for each LED matrix chip beside the IS31FL3733."""

from synth import Matrix


class Unlocked(Matrix):
    """A chip whose page register has no lock."""

    address = 0x74

    def page(self, page: int) -> None:
        self.send(0xFD, page)


class Frames(Unlocked):
    chip = "is31fl3731"
    function_page, pwm_page, first_led = 0x0B, 0, 0x24

    def clear(self, page: int) -> None:
        self.page(page)
        self.send(0x00, *[0xFF] * 18, *[0] * 162)

    def power_up(self, gcc: int = 0, configuration: int = 0x01) -> None:
        """Only the first frame is cleared. Leaves the function page selected."""
        self.page(0x0B)
        self.send(0x00, *[0] * 13)
        self.clear(0)
        self.page(0x0B)
        self.send(0x0A, configuration)


class Sonix(Unlocked):
    chip = "snled27351"
    function_page, pwm_page, first_led = 3, 1, 0x00

    def power_up(self, gcc: int = 0x80, configuration: int = 0x01) -> None:
        """`gcc` is each line's current. Leaves the function page selected."""
        self.page(3)
        for register, value in ((0x00, 0), (0x13, 0xAA), (0x14, 0), (0x15, 0x04), (0x16, 0xC0), (0x1A, 0)):
            self.send(register, value)
        for page, values in ((0, [0xFF] * 24), (1, [0] * 192), (4, [gcc] * 12)):
            self.page(page)
            self.send(0x00, *values)
        self.page(3)
        self.send(0x00, configuration)


class Scaled(Matrix):
    function_page = pwm_page = first_led = reset_register = 0
    scaling_pages: tuple[tuple[int, int], ...] = ()

    def reset(self) -> None:
        self.page(self.function_page)
        self.send(self.reset_register, 0xAE)

    def power_up(self, gcc: int = 0x80, configuration: int = 0x01, scaling: int = 0xFF) -> None:
        """Leaves the function page selected."""
        self.reset()
        for page, count in self.scaling_pages:
            self.page(page)
            self.send(self.first_led, *[scaling] * count)
        self.page(self.function_page)
        self.send(0x00, configuration, gcc)


class Wide(Scaled):
    chip, address = "is31fl3741a", 0x30
    function_page, reset_register = 4, 0x3F
    scaling_pages = ((2, 180), (3, 171))


class Tall(Scaled):
    chip, address = "is31fl3743a", 0x20
    function_page, reset_register, first_led = 2, 0x2F, 0x01
    scaling_pages = ((1, 198),)
