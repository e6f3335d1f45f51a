"""What a search believes of each config, tried or not. docs/internals/search.md has the method."""
