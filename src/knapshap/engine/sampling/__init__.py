"""Estimates shares from random coalitions, each of which is a sample for every agent.

A share is a weighted sum of v(S) over all coalitions, in which S counts for its members and against the others. So one
solve of v(S) serves all agents at once. Its noise is that of v itself, so a game subtracts a companion game u whose
shares it knows exactly, and only the gap r = v − u is sampled. What a regression can predict of r is taken out too.
Pairs and Owen values go through the same stages and intervals, with samples of their own kind.
"""
