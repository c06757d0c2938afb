"""Run with: panel serve app.py"""

from voterdash.dashboard import Dashboard

Dashboard().servable(title="voterdash", location=False)
