"""Reaching a corpus through a server. `import lexdb` loads this, so httpx and Arrow are imported only where used."""
