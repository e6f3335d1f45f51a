"""Each problem is a space (NAME.yaml) and a module with `evaluate`, `UNIT` and `TEST_BLOCKS`."""
