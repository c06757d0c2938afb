"""The update loops: one for any table of chances, and quicker ones of their own for three rules."""
