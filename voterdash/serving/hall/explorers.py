"""The explorer's pages for /try. One that carries the lecture's network is made once, for the whole hall."""

from __future__ import annotations

import asyncio
from collections.abc import Generator

from ...dashboard.explorer.cargo import Setups, needs, pack
from ...dashboard.explorer.page import explorer_page
from ...live.scheduling.scheduler import Owner, Scheduler, Task
from ...slices import finish
from ..compression import CompressedResponse

_MOST_KEPT = 8  # pages with a cargo, for students who reload after the lecture has moved on
_LOOK_SECONDS = 0.05


class ExplorerPages:
    def __init__(self, scheduler: Scheduler, bokeh_url: str) -> None:
        self._scheduler, self._owner, self._bokeh_url = scheduler, Owner(), bokeh_url
        self._plain = finish(self._make([]))
        self._by_cargo: dict[frozenset[str], Task[CompressedResponse]] = {}

    async def page_for(self, setups: Setups, lectured: Setups) -> CompressedResponse | None:
        """A page that can run some covered set-ups. None if they need a cargo that the lecture has not had."""
        if not (needed := needs(setups)):
            return self._plain
        if needed <= (on_show := needs(lectured)) and on_show not in self._by_cargo:
            earlier = list(self._by_cargo.items())[1 - _MOST_KEPT :]
            self._by_cargo = dict([*earlier, (on_show, Task(self._scheduler, self._owner, self._make(lectured)))])
        if not (making := next((task for cargo, task in reversed(self._by_cargo.items()) if needed <= cargo), None)):
            return None
        while not making.is_over:
            await asyncio.sleep(_LOOK_SECONDS)
        return making.result

    def _make(self, setups: Setups) -> Generator[None, None, CompressedResponse]:
        page = explorer_page(cargo=(yield from pack(setups)), bokeh_url=self._bokeh_url)
        return CompressedResponse(page.encode(), "text/html; charset=utf-8")
