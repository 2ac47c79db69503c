"""What makes a file lexdb's."""

REVISION = "0003"
CONFIG = {
    # Pinned, so that older DuckDB clients, such as R's, open the file.
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": "false",
    "python_enable_replacements": "false",
}
