"""How intents reach the server, and frames the browser."""
