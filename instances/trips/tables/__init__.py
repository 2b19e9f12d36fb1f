"""From a file of any kind to columns of text, and from those to numbers and times."""
