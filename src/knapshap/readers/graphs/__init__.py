"""The file formats of graphs."""
