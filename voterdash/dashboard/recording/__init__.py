"""A run to take home: a web page that plays it, or a GIF.

`job` works off an `Order`. The `studio` replays the run, moment by moment, for `web_page` or `movie` to draw.
"""
