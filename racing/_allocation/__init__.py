"""Allocators buy evaluations: they say on which blocks candidates run, and under which caps."""
