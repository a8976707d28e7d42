"""The sigrok side: rows, lanes and the hot loop."""
