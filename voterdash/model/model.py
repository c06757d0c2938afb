"""The model's parameters: their bounds and their meaning."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Self

import param

from ..networks.graph import Graph
from ..networks.options import READ_OPTIONS
from ..networks.reading import read_network
from ..parameters.checked import Checked
from ..parameters.kinds import Choice, Count, Placed, Quantity, decades
from ..parameters.placement import is_list
from ..rates import NODE, UPDATES
from ..rules import RULES, QVoter, Rule, RuleChoice, Voter, free_parameter, rule_of
from ..text.parsing import show
from ..topologies import KINDS, SHAPING, Annealed, Custom, Generated, GraphGenerator, Kind, Topology
from ..topologies.kind import MAX_SITES, USUAL_P
from .checks import PLACEMENTS, check_together, kind_of

RULE_PARAMETERS = ("group", "a", "b")
_ZEALOTS: dict[str, Any] = {"bounds": (0, MAX_SITES), "stops": (0, 1, 2, 3, 5, *decades(1, 3)), "sweep": "1 2 5 10"}


class Model(Checked):
    """The voter model on a ring with shortcuts, or on another network.

    One update: a random site copies a random neighbour, unless `rule` or `update` says otherwise. One unit of time is
    L updates. Each parameter is a keyword argument, and `Model.param` describes them. `zealots` and `opinions` place
    voters by number or name, as in `{0: +1, 400: -1}`, or list all L of them. A copy has no watchers.

    `rule` is a name, or a formula for the chance to flip, such as `"x**a"`: see docs/rules.md. A named rule has its own
    defaults for `a` and `b`, and choosing it restores them.

    Raises:
        ValueError: A value is outside its limits, or would make no difference. The model then stays as it was.
        TypeError: There is no parameter of that name.
    """

    L: Any = Count(
        800,
        bounds=(4, MAX_SITES),
        label="Voters L",
        doc="How many voters sit on the ring.",
        stops=decades(1, 6, fine=True),
        sweep="200 400 800 1600",
    )
    p: Any = Quantity(
        USUAL_P,
        bounds=(0, 10),
        step=0.01,
        label="Shortcuts p",
        doc="Far links per voter; 0 is a plain ring.",
        stops=(0, *decades(-3, 1, fine=True)),
        sweep="0.02 0.05 0.1 0.2 0.5",
    )
    nu: Any = Count(
        1,
        bounds=(1, 10),
        label="Neighbours ν",
        doc="Ring neighbours on each side of a voter.",
        symbol="ν",
        stops=range(1, 11),
        sweep="1 2 3 5",
    )
    topology: Any = Topology(label="Topology", doc="Shortcuts redrawn each time, or fixed.")
    rule: Any = RuleChoice(label="Rule", doc="When a voter changes its mind.")
    group: Any = QVoter.parameters["group"]
    a: Any = free_parameter("a", 1.0)
    b: Any = free_parameter("b", 0.0)
    start: Any = Choice(
        default="random",
        objects=["random", "block", "alternating"],
        label="Starting state",
        doc="How the opinions are laid out at t = 0.",
    )
    up_fraction: Any = Quantity(
        0.5,
        bounds=(0, 1),
        step=0.01,
        label="Share of +1",
        doc="In a random or block start.",
        symbol="share of +1",
        stops=[step / 20 for step in range(21)],
        sweep="0.1 0.2 0.3 0.4 0.5",
    )
    noise: Any = Quantity(
        0.0,
        bounds=(0, 1),
        step=0.001,
        label="Noise ε",
        doc="Chance of a coin toss, not a copy.",
        symbol="ε",
        stops=(0, *decades(-5, 0)),
        sweep="0.001 0.003 0.01 0.03 0.1",
    )
    zealots_up: Any = Count(
        0, label="Zealots for +1", doc="Voters who hold +1 for ever.", symbol="+1 zealots", **_ZEALOTS
    )
    zealots_down: Any = Count(
        0, label="Zealots for −1", doc="Voters who hold −1 for ever.", symbol="−1 zealots", **_ZEALOTS
    )
    zealots: Any = Placed(label="Chosen zealots", doc="Who never yields, as in 0:1, 400:-1.")
    opinions: Any = Placed(label="Chosen opinions", doc="Who begins with what, as in 7:1, 10..19:-1.")
    update: Any = Choice(
        default=NODE,
        objects=list(UPDATES),
        label="Update scheme",
        doc="Draw the listener, a link or the speaker first.",
        phrase="{} update",
    )
    network: Any = param.Parameter(None, precedence=-1, doc="What `from_network` or `from_generator` was given.")

    _p_is_given = False  # or else p follows the topology

    def __init__(self, **values: Any) -> None:
        for name in values:
            if not hasattr(type(self), name):
                raise TypeError(self._no_such_parameter(name))
        self._set_up(values)
        refuse_unused(self._accepted, values)
        self.kind.refuse_shortfall()

    def _set_up(self, values: dict[str, Any]) -> None:
        p_is_given, self._p_is_given = "p" in values, True  # p is settled here, and must not move while values are set
        if isinstance(network := values.get("network"), Graph):
            values = {"topology": Custom.name, "L": network.L} | _in_site_order(values, network)
        elif kind := KINDS.get(str(values.get("topology"))):
            values = {"L": kind.nearest_size(type(self).L)} | _usual_p(kind) | values
        super().__init__(**with_new_rule(values, Voter.name))
        self._p_is_given = p_is_given
        self._begin_checks()

    @classmethod
    def from_network(cls, network: str | PathLike[str] | Any, **values: Any) -> Self:
        """Make a model on a given network. `model.network.account` then says what was read and changed.

        Args:
            network: A file's path, a networkx graph, a SciPy sparse matrix, a pandas DataFrame, or "karate".
            **values: Other parameters of the model, and options on how to read the network. These are the usual
                options, and docs/network-files.md has them all:
                `directed` is True if a row A,B means that A listens to B, "reverse" if B listens to A, and False if
                both listen.
                `weights` is True to use them, or names the column or attribute that holds them.
                `part="largest"` keeps only the largest connected part.
                `columns` gives that of a node and then those of its neighbours, by name or counted from 1.

        Returns:
            The model, with the topology "custom".

        Raises:
            AmbiguousFile: If the network has more than one sensible reading. It names the options for each.
            ValueError: If the network cannot be read, or a parameter does not suit it.
        """
        options = {name: values.pop(name) for name in READ_OPTIONS if name in values}
        return cls(network=read_network(network, **options), **values)

    @classmethod
    def from_generator(cls, generator: Callable[[int, int], Any], *, connect: bool = False, **values: Any) -> Self:
        """Make a model on random graphs of your own making. Every 64 runs get one, and L can be swept.

        Args:
            generator: `generator(L, seed)` returns a networkx graph or a SciPy sparse matrix with L nodes, and with no
                directions. It must draw all its random numbers from that seed, a whole number below 2³¹. The voters
                are numbered from 0 in the order of the sorted nodes. Loops, repeated links and weights are left out.
            connect: Give each small part of a graph one further link, to the largest. Otherwise parts are refused.
            **values: Other parameters of the model, such as L.

        Returns:
            The model, with the topology "generated". The page and the commands do not take it.

        Raises:
            ValueError: The generator fails, or ignores its seed or L. That may also show at a later call.
        """
        model = cls(topology=Generated.name, network=GraphGenerator(generator, bool(connect)), **values)
        model.network.check_seeding(model.L)
        return model

    @property
    def kind(self) -> Kind:
        """The object that answers for its topology. Internal."""
        return kind_of(self.topology, self.L, self.p, self.nu, self.network)

    @property
    def dynamics(self) -> Rule:
        """The object that answers for its rule. Internal."""
        return rule_of(self.rule)(self.kind, self.a, self.b, self.group)

    def __repr__(self) -> str:
        values = essentials(self) | ({"network": self.network} if self.kind.is_given else {})
        return f"Model({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    __str__ = __repr__

    def __setattr__(self, name: str, value: Any) -> None:
        is_known = name.startswith("_") or hasattr(type(self), name)
        if not is_known and type(self) is Model:  # a subclass may have attributes of its own
            raise AttributeError(self._no_such_parameter(name))
        if name in PARAMETERS:
            self._assign(name, value)
            self._p_is_given |= name == "p"
        else:
            super().__setattr__(name, value)

    def _completed(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The changes with lists of voters in the order of the sites, and with what a new topology or rule brings."""
        changes = with_new_rule(changes, self.rule)
        kind = KINDS.get(str(changes.get("topology")))
        if kind and not self._p_is_given and kind.usual_p != self.kind.usual_p:
            changes = {"p": type(self).p} | _usual_p(kind) | changes
        return _in_site_order(changes, changes.get("network", self.network))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles are built anew: Param's own would share their values and watchers."""
        attributes = {name: value for name, value in vars(self).items() if not name.startswith("_param_")}
        return _rebuild, (type(self), self.param.values(), attributes)

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*PARAMETERS, "network")}

    def _check(self, values: dict[str, Any], changed: Iterable[str]) -> None:
        check_together(values)
        refuse_unused(values, changed)
        if set(changed) & set(CORE):
            kind_of(*(values[name] for name in ("topology", *SHAPING, "network"))).refuse_shortfall()

    def _no_such_parameter(self, name: str) -> str:
        spellings = {known.lower(): known for known in PARAMETERS} | {
            symbol: known for known, symbol in SYMBOLS.items()
        }
        nearest = difflib.get_close_matches(name.lower(), spellings, n=1, cutoff=0.7)
        hint = f"Did you mean {spellings[nearest[0]]}?" if nearest else f"It has {', '.join(PARAMETERS)}."
        return f"Model has no parameter “{name}”. {hint}"


def _rebuild(cls: type[Model], values: dict[str, Any], attributes: dict[str, Any]) -> Model:
    model = cls.__new__(cls)
    model._set_up(values)
    vars(model).update(attributes | vars(model))
    model._p_is_given = attributes.get("_p_is_given", model._p_is_given)
    return model


def rebuild(values: Mapping[str, Any]) -> Model:
    """The model with these settings, which come from another model or a file. They may include unused parameters."""
    return _rebuild(Model, dict(values), {})


def _usual_p(kind: type[Kind]) -> dict[str, float]:
    """The value of p, if this kind of network has one of its own."""
    return {} if kind.usual_p == USUAL_P else {"p": kind.usual_p}


def with_new_rule(changes: dict[str, Any], present_rule: str) -> dict[str, Any]:
    """The changes with the defaults of a new named rule. A typed formula takes the a and b that there are."""
    name = PARAMETERS["rule"].check(changes.get("rule", present_rule))
    if name == present_rule or name not in RULES:
        return changes
    defaults = {each: RULES[name].parameters.get(each, PARAMETERS[each]).default for each in ("a", "b")}
    return {"rule": name} | defaults | changes  # the rule is set first, so that it resets no value that is given


def _in_site_order(values: dict[str, Any], network: Any) -> dict[str, Any]:
    """A list of everyone's opinions follows the nodes of a networkx graph, and the sites follow their names."""
    sites = network.listed_sites if isinstance(network, Graph) else None
    lists = [name for name in PLACEMENTS if sites is not None and is_list(values.get(name))]
    return values | {name: PARAMETERS[name].check(values[name], sites) for name in lists}


def unused_parameters(values: Mapping[str, Any]) -> dict[str, str]:
    """The parameters that make no difference to a set-up, each with the part of the set-up that has no use for it."""
    topology = values.get("topology", Annealed.name)
    unused = {name: f"a {topology} network" for name in SHAPING if name != "L" and not KINDS[topology].applies(name)}
    if values.get("start") == "alternating":
        unused["up_fraction"] = "an alternating start"
    rule = _rule_among(values)
    return unused | {name: f"the {rule.in_words()}" for name in RULE_PARAMETERS if name not in rule.parameters}


def _rule_among(values: Mapping[str, Any]) -> type[Rule]:
    return rule_of(PARAMETERS["rule"].check(values.get("rule", Voter.name)))


def refuse_unused(values: Mapping[str, Any], given: Iterable[str]) -> None:
    """Raise ValueError if a given parameter would be ignored. Its default asks for nothing, and nor does p = 0."""
    unused = unused_parameters(values)
    for name in given:
        if name in unused and values[name] != PARAMETERS[name].default and (name, values[name]) != ("p", 0):
            raise ValueError(f"{name} = {show(values[name])} makes no difference to {unused[name]}: leave it out.")


PARAMETERS: dict[str, Any] = {name: p for name, p in Model.param.objects().items() if name not in ("name", "network")}
SYMBOLS = {name: p.symbol for name, p in PARAMETERS.items() if isinstance(p, Quantity) and p.symbol}
CORE = ("L", "p", "nu", "topology")


def settings(model: Model) -> dict[str, Any]:
    """Every parameter by name, and the graph of a custom network."""
    return {name: value for name, value in model._values().items() if name in PARAMETERS or model.kind.is_given}


def essentials(model: Model) -> dict[str, Any]:
    """The few settings that name a set-up in a title, an address or a command."""
    return essential_values(settings(model))


def essential_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """L, the main parameters that apply to the topology, and any other that is not at its default."""
    unused = unused_parameters(values)
    chosen = {n: v for n, v in values.items() if n in PARAMETERS and n not in unused}
    of_rule = {n for n, own in _rule_among(values).parameters.items() if own.default != PARAMETERS[n].default}
    return {n: v for n, v in chosen.items() if n in CORE or n in of_rule or v != PARAMETERS[n].default}
