"""Speed, memory and coverage measurements. Run ``python -m benchmarks --help`` in the checkout."""
