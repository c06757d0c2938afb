"""A run to take home: a web page that plays it, or a GIF.

`job` works off an `Order`. A `Replay` steps through the run, for `web_page` or `movie` to draw. `view` is its button.
"""
