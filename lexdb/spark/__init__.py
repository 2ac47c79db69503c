"""Corpora beyond one machine: a token store in Parquet, on a Spark cluster.

`cluster` starts Spark, `token_store` is the store as the driver sees it, and `parts` is what an executor does with one
of its files. Each command is a module that ends in `_job`. `parts` and `settings` do not import Spark.
"""
