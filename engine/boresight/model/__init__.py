"""What is to be solved, as immutable values that know nothing of cards."""
