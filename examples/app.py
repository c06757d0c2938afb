"""An app of your own. Run it with `panel serve examples/app.py`."""

import holoviews as hv
import panel as pn

from voterdash import Model
from voterdash.plots import Live

pn.extension(throttled=True)

model = Model(L=400, p=0.2, topology="quenched")
live = Live(model, seed=1)

threshold = hv.HLine(0.01).opts(color="crimson", line_width=1)
plots = live.raster().opts(height=260) + live.activity() * threshold + live.correlation()
controls = pn.Column(
    pn.Param(model, parameters=["L", "p", "topology", "noise"], name="Model"),
    pn.Param(live, parameters=["playing"], name="Run"),
)

pn.Row(controls, plots.cols(1)).servable(title="My voter model")
