"""What makes a file lexdb's."""

REVISION = "0011"  # the latest of migrations/. All have as many digits, so they compare as strings.
# The settings of every DuckDB instance that holds a corpus.
CONFIG = {
    # Pinned, so that older DuckDB clients, such as R's, open the file.
    "storage_compatibility_version": "v1.0.0",
    # A commit never writes to the file by itself: the checkpoint follows, while readers go on.
    "checkpoint_threshold": "1000TB",
    # SQL neither downloads an extension, nor takes a variable of Python for a table.
    "autoinstall_known_extensions": "false",
    "python_enable_replacements": "false",
}
