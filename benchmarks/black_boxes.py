"""Seven kinds of function of a coalition. Each is made from a number of agents and a generator, and takes a batch."""

from collections.abc import Callable

import numpy as np

Value = Callable[[np.ndarray], np.ndarray]


def logistic(agents: int, random: np.random.Generator) -> Value:
    """A classifier's probability, with the absent features at their baseline."""
    weights = random.normal(0.4, 1, agents) * 4 / agents**0.75
    return lambda rows: 1 / (1 + np.exp(1.5 - rows @ weights))


def network(agents: int, random: np.random.Generator) -> Value:
    """A neural network with one hidden layer, whose inputs differ in importance."""
    first = random.normal(0, 2 / agents**0.5, (agents, 16)) * random.lognormal(-0.5, 0.8, (agents, 1))
    biases, second = random.normal(0, 0.5, 16), random.normal(0, 1, 16)
    return lambda rows: np.maximum(rows @ first + biases, 0) @ second


def rules(agents: int, random: np.random.Generator) -> Value:
    """A sum of rules, each of which needs up to five agents."""
    groups = [random.choice(agents, random.integers(1, 6), replace=False) for _ in range(agents)]
    sizes = random.lognormal(0, 1, agents)
    return lambda rows: sum(size * rows[:, group].all(axis=1) for group, size in zip(groups, sizes, strict=True))


def union(agents: int, random: np.random.Generator) -> Value:
    """How many facts a set of documents covers."""
    facts = random.random((agents, 200)) < random.uniform(0.3, 4, (agents, 1)) / agents
    return lambda rows: (rows @ facts).sum(axis=1).astype(float)


def accuracy(agents: int, random: np.random.Generator) -> Value:
    """The test accuracy of a linear classifier trained on the agents' data, of whom some have wrong labels."""
    truth, points, tests = random.normal(size=8), random.normal(size=(agents, 6, 8)), random.normal(size=(300, 8))
    labels = np.sign(points @ truth) * np.where(random.random((agents, 6)) < random.beta(0.5, 2, (agents, 1)), -1, 1)
    votes = np.einsum("ap,apf,tf->at", labels, points, tests) * np.sign(tests @ truth)
    return lambda rows: (1 + np.sign(rows @ votes).mean(axis=1)) / 2


def knapsack(agents: int, random: np.random.Generator) -> Value:
    """The best selection within a budget of about a third of all costs."""
    costs, values = random.integers(1, 11, agents), random.integers(1, 21, agents)

    def best(rows: np.ndarray) -> np.ndarray:
        tables = np.zeros((len(rows), 2 * agents + 1))
        for present, cost, value in zip(rows.T, costs, values, strict=True):
            tables[:, cost:] = np.maximum(tables[:, cost:], tables[:, :-cost] + value * present[:, None])
        return tables[:, -1]

    return best


def vote(agents: int, random: np.random.Generator) -> Value:
    """A weighted majority, whose values are only 0 and 1."""
    weights = random.lognormal(0, 0.8, agents)
    return lambda rows: (rows @ weights > weights.sum() / 2).astype(float)


KINDS = (logistic, network, rules, union, accuracy, knapsack, vote)
