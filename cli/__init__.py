"""The `lexdb` command."""
