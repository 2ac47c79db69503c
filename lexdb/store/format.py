"""What makes a file lexdb's."""

REVISION = "0004"
CONFIG = {
    # Pinned, so that older DuckDB clients, such as R's, open the file.
    "storage_compatibility_version": "v1.0.0",
    # A commit never writes to the file by itself: the checkpoint follows, while readers go on.
    "checkpoint_threshold": "1000TB",
    "autoinstall_known_extensions": "false",
    "python_enable_replacements": "false",
}
