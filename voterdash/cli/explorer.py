"""The command `explorer`, whose page needs no server."""

from __future__ import annotations

from argparse import Namespace

from ..model import check_seed
from ..slices import finish
from .recording import refuse_early, write_page
from .setups import given_parameters, model_of


def explorer(options: Namespace) -> None:
    refuse_early(options.out, options.overwrite, (".html",))
    from ..dashboard.explorer.cargo import is_generated  # loads Panel
    from ..dashboard.explorer.coverage import why_declined
    from ..dashboard.explorer.page import explorer_on
    from ..dashboard.networks.anonymity import for_audience

    model = model_of(given_parameters(options), options)
    if reason := why_declined(model):
        raise ValueError(f"{reason} For this set-up, use voterdash serve.")
    travels_with_its_seed = model.kind.is_drawn and not is_generated(model)
    seed = check_seed(options.seed) if travels_with_its_seed else options.seed
    chosen = {"theory": not options.no_theory} | ({} if seed is None else {"seed": seed})
    page = finish(explorer_on(*for_audience(model, chosen, options.names)))
    options.out.parent.mkdir(parents=True, exist_ok=True)
    write_page(options.out, page.encode(), options.overwrite)
