"""The yardstick for redrawing: a Panel slider that changes one Bokeh line."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

x = np.arange(101.0)
source = ColumnDataSource({"x": x, "y": np.sin(x)})
plot = figure(width=600, height=260, x_range=(0, 100), y_range=(-1, 1), toolbar_location=None)
plot.line("x", "y", source=source)
slider = pn.widgets.FloatSlider(start=0, end=4, step=0.01, value=2)
slider.param.watch(lambda event: source.data.update(y=np.sin(event.new * x)), "value")
pn.Column(slider, plot).servable()
