"""The two moment methods, and the factorisation and networks that they share."""
