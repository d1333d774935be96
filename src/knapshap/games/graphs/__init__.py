"""Games whose agents are the nodes of a graph."""
