"""`plot`: the charts of finished results."""
