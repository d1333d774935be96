"""Games as one linear model, in which the presence of each agent is a variable too."""
