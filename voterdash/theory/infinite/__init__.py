"""Theories of an infinite population under any rule, and the time at which a finite one leaves their curves."""
