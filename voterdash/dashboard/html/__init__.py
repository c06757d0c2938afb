"""The page as HTML, from the templates, styles and scripts in `static/`."""
