"""Parameters that are checked together, and that change all or not at all. It reaches into Param's private parts."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any, cast

import param

Values = dict[str, Any]


class _AllOrNothing(param.parameterized.Parameters):
    """`instance.param`. Param's own `update` stops at a bad value, and keeps those that came before it."""

    def update(self, arg: Any = (), /, **values: Any) -> Any:
        given, instance = dict(arg, **values), cast(Checked, self.self)
        for name in given:
            if name not in self:
                raise ValueError(instance._no_such_parameter(name))
        changes = instance._completed(given)
        checked = {name: getattr(self[name], "check", lambda value: value)(changes[name]) for name in changes}
        before = instance._values()
        instance._check(before | checked, _changed(before, checked))
        return super().update({name: changes[name] for name in changes if name in given})


class _Namespace:
    """Puts `_AllOrNothing` on instances, and leaves the class its usual namespace."""

    def __get__(self, instance: Checked | None, cls: type[Checked]) -> Any:
        if instance is None:
            return vars(param.Parameterized)["param"].__get__(None, cls)
        return _AllOrNothing(cls, self=instance)


class Checked(param.Parameterized):
    """A `Parameterized` that refuses values which do not go together, and then stays as it was.

    Override `_values`, `_check`, `_completed` and `_no_such_parameter`, and call `_begin_checks` once the values are
    set.
    """

    def _values(self) -> Values:
        """The present values of the parameters that are checked."""
        raise NotImplementedError

    def _check(self, values: Values, changed: Iterable[str]) -> None:
        """Raise ValueError if these values do not go together. `changed` names those that are new."""
        raise NotImplementedError

    def _completed(self, changes: Values) -> Values:
        """The changes as they are to be stored, with any that follow from them."""
        raise NotImplementedError

    def _no_such_parameter(self, name: str) -> str:
        """The message for a name that is no parameter."""
        raise NotImplementedError

    def _begin_checks(self) -> None:
        self._accepted = self._values()
        self._check(self._accepted, ())
        # `param.depends` would copy every parameter for each instance,
        # and `param.watch` cannot run before its watchers.
        self.param._watch(self._accept_or_undo, list(self._accepted), precedence=-2)

    def _assign(self, name: str, value: Any) -> None:
        """Set one parameter, together with those that follow from it."""
        changes = self._completed({name: value})
        with param.parameterized.batch_call_watchers(self) if len(changes) > 1 else nullcontext():
            for each in changes:
                super().__setattr__(each, changes[each])

    def _accept_or_undo(self, *_events: Any) -> None:
        # A watcher, so that a batch of assignments is judged on its end result. It runs before all others.
        values = self._values()
        try:
            self._check(values, _changed(self._accepted, values))
        except ValueError:
            with param.parameterized.discard_events(self):
                for name, value in self._accepted.items():
                    super().__setattr__(name, value)
            raise
        self._accepted = values

    param = _Namespace()  # type: ignore[assignment]  # last, as it hides the module


def _changed(before: Values, after: Values) -> list[str]:
    return [name for name in after if name in before and after[name] != before[name]]
