"""The one loop: ask the engine, hand work to a backend, store the outcome, tell the engine."""

from racing.controller.controller import Controller
from racing.controller.listener import Listener
from racing.controller.setup import Setup

__all__ = ["Controller", "Listener", "Setup"]
