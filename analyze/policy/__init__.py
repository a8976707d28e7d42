"""`ledlint.toml`, and the verdict that it gives on findings."""
