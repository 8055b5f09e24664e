"""The distribution of the loss on a contract."""
