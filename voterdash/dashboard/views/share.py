"""Taking a run away, and letting a class in."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import panel as pn
import segno

from ...model import settings
from ...plots.scene import Scene
from .. import address, assets, export
from ..networks import known as known_networks
from ..session.session import Session
from .base import Values, View

_SAME_RUNS = "These lines give the same means, up to the present moment."
_OTHER_RUNS = (
    "The voters are numbered here in another order than in their file. "
    "With that file, these lines give other runs of the same set-up."
)


class ShareView(View):
    tabs = ("share",)
    period = 4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        # The choice is each viewer's own. A student's starts at the address that is known to work: their own.
        links, arrived_at = session.room.join_links, f"http://{pn.state.headers.get('Host')}/join"
        self._show_link(arrived_at if arrived_at in links else next(iter(links), ""))

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"download_run": self._download, "join_network": self._choose_link}

    def visible(self) -> bool:
        return super().visible() or bool(self._join and self.session.concealed)  # the code stands beside a question

    def draw(self) -> Values:
        session, join = self.session, self._join
        run, networks = session.run, session.networks
        setup = run.model, {"strokes": run.snapshot.past_strokes if run.snapshot else ()}
        model, painted = networks.as_read(*setup) if networks.shows_names else setup
        is_numbered = run.model.kind.is_given and not run.model.kind.names
        is_too_long = address.is_too_long(session.model, session.options.versus, session.strokes)
        return {
            "python": export.python_lines(run, run.snapshot, model, painted["strokes"]) if run.snapshot else "",
            "python_note": _OTHER_RUNS if is_numbered else _SAME_RUNS,
            "file_note": known_networks.NOT_CARRIED if self._has_a_file() else "",
            "length_note": address.TOO_LONG if is_too_long else "",
            "join": join,
            "qr": _qr_code(join) if join else "",
            "networks": self._networks,
        }

    def _has_a_file(self) -> bool:
        network = settings(self.session.model).get("network")
        return bool(network and not known_networks.is_sample(network))

    def _choose_link(self, link: str) -> None:
        if link in self.session.room.join_links:
            self._show_link(link)

    def _show_link(self, link: str) -> None:
        self._join = link
        self._networks = assets.render("networks.html", links=self.session.room.join_links, chosen=link)

    def _download(self) -> None:
        session, run = self.session, self.session.run
        if run.snapshot:
            scene = Scene(session.runs, session.saved_state.pins, session.options.raw)
            name = export.file_stem(run.model, run.seed) + ".csv"
            session.download = {"name": name, "text": export.run_csv(scene, session.options.color)}


@cache
def _qr_code(address: str) -> str:
    return segno.make(address).svg_inline(omitsize=True, light="white", title="QR code of the address to join")
