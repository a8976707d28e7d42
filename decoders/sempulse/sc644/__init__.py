"""The SC644: six backlights in two banks that can fade, and four LDOs."""
