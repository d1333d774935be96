"""From a question to a result: the table of answers, the runner, and the public functions that call it."""
