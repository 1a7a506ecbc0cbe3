"""Questions about a model that go beyond what its deck asks."""
