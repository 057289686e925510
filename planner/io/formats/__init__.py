"""One module a file format. Each turns bytes into a `RawTable`, and understands no column."""
