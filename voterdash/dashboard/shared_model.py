"""A user's `Model` and the pages that show it follow each other.

On a server one model may be behind many viewers' pages, and no viewer may change another's run. So:

- A change that a viewer makes to the model, as through `pn.Param(model)`, reaches only that viewer's pages.
  A change from outside any viewer's session reaches all.
- A page writes to the model only while no other viewer shows it.
- Each new viewer finds the model as the program left it, without the changes of earlier viewers.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from ..model import PARAMETERS, Model, rebuild, settings, unused_parameters
from .transport.internals import current_viewer


@dataclass
class _Audience:
    opening: dict[str, Any]  # the settings, but for viewers' changes
    links: list[ModelLink] = field(default_factory=list)


_audiences: WeakKeyDictionary[Model, _Audience] = WeakKeyDictionary()
_lock = threading.RLock()


class ModelLink:
    """One page's tie to a model. `on_change` is called in the thread that changed the model."""

    def __init__(self, model: Model) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self._changes: dict[str, Any] = {}
        self._writing: dict[str, Any] = {}
        self._model, self._viewer = model, current_viewer()
        with _lock:
            if model not in _audiences:
                _audiences[model] = _Audience(_state(model))
                model.param.watch(_pass_on, [*PARAMETERS, "network"])
            self._audience = audience = _audiences[model]
            newcomer = self._viewer and all(link._viewer is not self._viewer for link in audience.links)
            audience.links.append(self)
            if newcomer:
                model.param.update(_in_use(audience.opening))
            self.opening, self._changes = _state(model), {}

    def take_changes(self) -> dict[str, Any]:
        """The parameters that the page has yet to follow."""
        with _lock:
            changes, self._changes = self._changes, {}
            return changes

    def write(self, shown: Model) -> None:
        """Give the user's model the values that the page now shows, unless another viewer shows it too."""
        if shown.kind.shortfall:  # an older link's network, which a model refuses
            return
        with _lock:
            if all(link._viewer is self._viewer for link in self._audience.links):
                self._writing, self._changes = _in_use(settings(shown)), {}
                try:
                    self._model.param.update(self._writing)
                finally:
                    self._writing = {}

    def close(self) -> None:
        with _lock:
            self._audience.links = [link for link in self._audience.links if link is not self]


def _pass_on(*events: Any) -> None:
    viewer, changes = current_viewer(), {event.name: event.new for event in events}
    with _lock:
        if not (audience := _audiences.get(events[0].obj)):
            return  # a copy of a model that is shown
        links = [link for link in audience.links if viewer in (None, link._viewer)]
        if not (viewer and links):  # the program's own change, which an app's script may make before it has a page
            audience.opening = _updated(audience.opening, changes, events[0].obj)
        # A watcher of the user's may answer a page's change with another, which that page has to follow.
        links = [link for link in links if not changes.items() <= link._writing.items()]
        for link in links:
            link._changes |= changes
    for link in links:
        link.on_change()


def _updated(opening: dict[str, Any], changes: dict[str, Any], model: Model) -> dict[str, Any]:
    try:
        return _state(rebuild(opening | changes))
    except ValueError:  # the change is possible only together with a viewer's
        is_viewers_file = model.network is not changes.get("network", opening["network"])
        return opening if is_viewers_file else _state(model)


def _in_use(values: dict[str, Any]) -> dict[str, Any]:
    """The values without those that make no difference, which a model refuses."""
    unused = unused_parameters(values)
    return {name: value for name, value in values.items() if name not in unused}


def _state(model: Model) -> dict[str, Any]:
    """The model's settings, with the network even where there is none, so that a newcomer finds no earlier viewer's
    file.
    """
    return settings(model) | {"network": model.network}
