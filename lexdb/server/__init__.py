"""The HTTP API, the workbench, and the client that reaches them."""
