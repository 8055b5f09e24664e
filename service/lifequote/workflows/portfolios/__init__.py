"""Values a file of policies, a chunk at a time. It loads polars, so import its modules where they are needed."""
