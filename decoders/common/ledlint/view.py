"""The view: the part of a chip model that puts accesses, settings and outputs into words and tables."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .device import Access


class View:
    """Describes one device. It only reads the device, and knows no rules."""

    def context(self, access: "Access") -> "Any":
        """What `describe` will need to know of the device as it is now. It must be hashable."""
        return None

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        """A register's name, and what `value` means there. `context` may be None."""
        raise NotImplementedError

    def outputs_in(self, page: "int | None", register: "int", value: "int | None") -> "list[str]":
        """The outputs that this value of a register speaks of, or for None all that the register bears on.

        A setting of the whole chip has none.
        """
        return []

    def pending(self, page: "int | None", register: "int") -> "str":
        """Why a register's value is not in force yet, or nothing if it is."""
        return ""

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        """Each output's `name`, with its `current_ma` or `voltage_v`."""
        raise NotImplementedError

    def driven(self, sample: "int") -> "list[str]":
        """The outputs that are known to be given a current."""
        return [output["name"] for output in self.outputs(sample) if output.get("current_ma")]

    def settings(self, sample: "int") -> "dict[str, Any]":
        """The chip's modes and settings, decoded."""
        raise NotImplementedError

    def summary(self, sample: "int") -> "list[str]":
        """What the outputs do, in one line: first the long form, and then shorter ones."""
        raise NotImplementedError
