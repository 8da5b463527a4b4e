"""Equations in, a stepper for many members out. See docs/developing/engine.md."""

from twin.engine.stepper import MAX_COMPILED_STATES, MAX_STATES, Stepper
from twin.engine.system import System

__all__ = ["MAX_COMPILED_STATES", "MAX_STATES", "Stepper", "System"]
