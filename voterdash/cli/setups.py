"""From a command's flags to its model."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..experiments.progress import notify
from ..model import PARAMETERS, Model, rebuild, refuse_unused, settings
from ..topologies import KINDS, Custom
from . import network_file


def model_of(values: dict[str, Any], options: Namespace, may_fall_short: bool = False) -> Model:
    """The model of the flags. `may_fall_short` lets a network through that only a stored sweep may have."""
    if options.network:
        if not KINDS[values.get("topology", Custom.name)].is_given:
            raise ValueError("--network and --topology each choose the network: give only one of them.")
        values = values | {"network": network_file.read(options)}
    else:
        network_file.check_unused(options)
    if not may_fall_short:
        return Model(**values)
    model = rebuild(values)
    refuse_unused(settings(model), values)
    return model


def tell_of_network(model: Model, with_correlation: bool = False) -> None:
    if sentences := model.kind.describe(with_correlation):
        notify(sentences)


def given_parameters(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in PARAMETERS if getattr(options, name) is not None}
