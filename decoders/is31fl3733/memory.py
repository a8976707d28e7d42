"""The chip's four pages, and which of their bytes the capture has shown."""

from .registers import FUNCTION_PAGE, PAGE_SIZES, RESET

_KNOWN = b"\xff"


class Memory:
    """An unknown byte is 0 in both `values` and `known`; a known one is FFh in `known`."""

    def __init__(self) -> "None":
        self.values = []  # type: list[bytearray]
        self.known = []  # type: list[bytearray]
        self.clear(known=False)

    def clear(self, known: "bool") -> "None":
        self.values = [bytearray(size) for size in PAGE_SIZES]
        self.known = [bytearray(_KNOWN * size if known else size) for size in PAGE_SIZES]
        self.anything_known = known
        self.forget(FUNCTION_PAGE, RESET, RESET + 1)

    def store(self, page: "int", register: "int", data: "bytes") -> "None":
        beyond = register + len(data)
        self.values[page][register:beyond] = data
        self.known[page][register:beyond] = _KNOWN * len(data)
        self.anything_known = True

    def forget(self, page: "int", register: "int", beyond: "int") -> "None":
        nothing = bytes(len(self.values[page][register:beyond]))
        self.values[page][register:beyond] = self.known[page][register:beyond] = nothing

    def get(self, page: "int", register: "int") -> "int | None":
        return self.values[page][register] if self.known[page][register] else None

    def function(self, register: "int") -> "int | None":
        return self.get(FUNCTION_PAGE, register)

    def listing(self) -> "list[tuple[int | None, int, int]]":
        return [
            (page, register, value)
            for page, values in enumerate(self.values)
            for register, value in enumerate(values)
            if self.known[page][register]
        ]
