"""Breakpoints, stepping and going backwards. There is no UI here."""

from sim51.debug.debugger import Debugger, Stop

__all__ = ["Debugger", "Stop"]
