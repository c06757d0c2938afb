"""A run to take home: a web page that plays it, or a GIF.

`job` carries out a `Request`. A `Replay` steps through the run, for `web_page` or `gif` to draw.
`slides` paints the frames of the GIF, and the `still` picture of the page. `view` is its button.
"""
