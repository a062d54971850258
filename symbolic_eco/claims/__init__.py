"""What a statement about a model means, and its verdict."""
