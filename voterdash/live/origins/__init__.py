"""The origins of the displayed run's opinions, and their colours."""
