"""Reports as CSV, xlsx, JSON Lines and Parquet."""
