"""ledlint's own board file, which docs/boards.md describes."""
