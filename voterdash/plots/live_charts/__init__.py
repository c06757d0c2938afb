"""The charts of a live run. Any `@live_chart` in this folder is on the page and in `Live`."""

import importlib
import pkgutil

from ..scene import LiveChart


def find_charts() -> dict[str, LiveChart]:
    modules = [importlib.import_module(f".{module.name}", __name__) for module in pkgutil.iter_modules(__path__)]
    charts = {each for module in modules for each in vars(module).values() if isinstance(each, LiveChart)}
    by_name = {chart.name: chart for chart in sorted(charts, key=lambda chart: (chart.order, chart.name))}
    if twice := charts - set(by_name.values()):
        raise ValueError(f"Two live charts are named {twice.pop().name}.")
    return by_name


CHARTS = find_charts()
