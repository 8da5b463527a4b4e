"""Equations in, a stepper for many members out. See docs/developing/engine.md."""

from twin.engine.stepper import MAX_COMPILED_STATES, MAX_STATES, Stepper, compile_for_one_and_many
from twin.engine.system import System

__all__ = ["MAX_COMPILED_STATES", "MAX_STATES", "Stepper", "System", "compile_for_one_and_many"]
