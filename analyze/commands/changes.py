"""Tells the writes that change something from those that repeat what a chip already holds."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import groupby
from typing import Any

from ..models import Chip, ChipAccess, MatrixDevice


def parts_of(access: ChipAccess, is_kept: Sequence[bool]) -> Iterator[ChipAccess]:
    """Cuts a burst down to the bytes that are kept, with an access for each run of them."""
    first = 0
    for keep, run in groupby(is_kept):
        beyond = first + len(list(run))
        if keep:
            part = copy(access)
            part.register, part.offset = access.register_at(first), access.offset + first
            part.data = access.data[first:beyond]
            yield part
        first = beyond


class ChangeWatcher:
    """Passes on a chip's reads, and the bytes written to it that changed something or may have."""

    def __init__(self, chip: Chip, pass_on: Callable[[ChipAccess], None]) -> None:
        self._chip, self._pass_on = chip, pass_on
        chip.device.accessed.connect(self._accessed)

    @staticmethod
    def of(chip: Chip, pass_on: Callable[[ChipAccess], None]) -> "ChangeWatcher":
        return (_MatrixWatcher if isinstance(chip.device, MatrixDevice) else _SmallChipWatcher)(chip, pass_on)

    def _accessed(self, access: Any) -> None:
        whole = ChipAccess(self._chip, access)
        if access.op == "read":
            self._pass_on(whole)
        elif not access.ignored:
            for part in parts_of(whole, self._changed(access)):
                self._pass_on(part)

    def _changed(self, write: Any) -> list[bool]:
        """Says for each byte of a write, which the chip has just taken, whether it was news to the chip."""
        raise NotImplementedError


class _MatrixWatcher(ChangeWatcher):
    """A matrix driver announces a write before it stores it, so the old values can be looked up then."""

    def __init__(self, chip: Chip, pass_on: Callable[[ChipAccess], None]) -> None:
        super().__init__(chip, pass_on)
        assert isinstance(chip.device, MatrixDevice)
        self._device = device = chip.device
        self._page = device.paging.page
        self._stored: tuple[Any, list[bool]] = (None, [])
        device.addressed.connect(self._note_page)
        device.storing.connect(self._compare)

    def _note_page(self, message: object) -> None:
        self._page = self._device.paging.page

    def _compare(self, write: Any, block: object) -> None:
        device = self._device
        strobes = device.spec.strobes if write.page == device.map.function_page else ()
        values = enumerate(write.data, write.register)
        self._stored = (
            write,
            [at in strobes or device.memory.get(write.page, at) != new for at, new in values],
        )

    def _changed(self, write: Any) -> list[bool]:
        if write is self._stored[0]:
            return self._stored[1]
        if write.register is not None and self._device.selects_page(write.register):
            # Unlocking only prepares a page select, and would fill the list once for each frame.
            before, self._page = self._page, self._device.paging.page
            return [self._page != before] * len(write.data)
        return [True] * len(write.data)


class _SmallChipWatcher(ChangeWatcher):
    """A chip with a few registers and no pages. They are copied after each change of its outputs."""

    def __init__(self, chip: Chip, pass_on: Callable[[ChipAccess], None]) -> None:
        super().__init__(chip, pass_on)
        self._copy_registers()
        chip.device.outputs_changed.connect(self._copy_registers)

    def _copy_registers(self, span: object = None) -> None:
        self._values = {register: value for _, register, value in self._chip.device.registers()}

    def _changed(self, write: Any) -> list[bool]:
        written = dict(enumerate(write.data, write.register or 0))
        changed = [write.uncertain or self._values.get(at) != value for at, value in written.items()]
        self._values |= written
        return changed
