"""A user's app, with the dashboard beside widgets for its model."""

import panel as pn

from voterdash import Model
from voterdash.dashboard import Dashboard

model = Model(L=300)
widgets = pn.Param(model, parameters=["L"], widgets={"L": {"type": pn.widgets.IntInput, "name": "Own L"}})
pn.Column(widgets, Dashboard(model), sizing_mode="stretch_both").servable()
