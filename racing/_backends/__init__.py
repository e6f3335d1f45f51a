"""Backends run evaluations: in this process, in local processes, or on Ray."""

from racing._backends.protocol import Backend, Workload

__all__ = ["Backend", "Workload"]
