"""Corpora beyond one machine: a token store in Parquet, on a Spark cluster."""
