"""An app of your own. Run it with `panel serve examples/app.py`."""

import holoviews as hv
import panel as pn

from voterdash import Model
from voterdash.plots import Live

pn.extension(throttled=True, sizing_mode="stretch_width")

model = Model(L=400, p=0.2, topology="quenched")
live = Live(model, seed=1, responsive=True)

speeds = {"Gathering pace": "auto", "Slow": 1000, "Medium": 10_000, "Fast": 100_000, "Flat out": "max"}
choices = {
    "L": {"widget_type": pn.widgets.DiscreteSlider, "options": [50, 100, 200, 400, 800]},
    "p": {"widget_type": pn.widgets.DiscreteSlider, "options": [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]},
    "noise": {"widget_type": pn.widgets.DiscreteSlider, "options": [0, 0.001, 0.01, 0.1]},
    "topology": {"widget_type": pn.widgets.RadioButtonGroup, "options": ["annealed", "quenched"]},
    "speed": {"widget_type": pn.widgets.Select, "options": speeds},
}
restart = pn.widgets.Button(name="Restart", button_type="primary", on_click=lambda _: live.restart())
controls = pn.Column(
    "## My voter model\nEach voter copies a neighbour on a ring, or someone far away. Do they ever agree?",
    pn.Param(model, parameters=["topology", "L", "p", "nu", "noise"], widgets=choices, show_name=False),
    pn.Param(live, parameters=["speed", "playing"], widgets=choices, show_name=False),
    restart,
    width=270,
    sizing_mode="stretch_height",
    styles={"background": "#f2f5f9", "padding": "6px 10px"},
)

raster, activity, correlation = (
    pn.panel(plot.opts(toolbar=None), sizing_mode="stretch_both")
    for plot in (
        live.raster(),
        live.activity() * hv.HLine(0.01).opts(color="crimson", line_width=1),
        live.correlation(),
    )
)
plots = pn.Column(raster, pn.Row(activity, correlation, sizing_mode="stretch_both"), sizing_mode="stretch_both")

pn.Row(controls, plots, sizing_mode="stretch_both").servable(title="My voter model")
