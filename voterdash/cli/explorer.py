"""The command `explorer`, whose page needs no server."""

from __future__ import annotations

from argparse import Namespace

from ..model import PARAMETERS, Model
from .recording import refuse_early, write_page


def explorer(options: Namespace) -> None:
    refuse_early(options.out, options.overwrite, (".html",))
    from ..dashboard.explorer.coverage import explorer_query, why_declined  # loads Panel
    from ..dashboard.explorer.page import explorer_page

    model = Model(**{name: value for name in PARAMETERS if (value := getattr(options, name)) is not None})
    if reason := why_declined(model):
        raise ValueError(f"{reason} For this set-up, use voterdash serve.")
    chosen = {"seed": options.seed, "theory": False if options.no_theory else None}
    page = explorer_page(explorer_query(model, {name: value for name, value in chosen.items() if value is not None}))
    options.out.parent.mkdir(parents=True, exist_ok=True)
    write_page(options.out, page.encode(), options.overwrite)
