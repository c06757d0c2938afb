"""The simulation: 64 realizations per machine word, one per bit. Internal."""
