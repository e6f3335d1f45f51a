"""The one loop: ask the engine, hand work to a backend, store the outcome, tell the engine."""

from racing._controller.controller import Controller
from racing._controller.listener import Listener
from racing._controller.loop import drive
from racing._controller.setup import Setup

__all__ = ["Controller", "Listener", "Setup", "drive"]
