"""An HD44780 character LCD, driven pin by pin."""

from lcd_periph.controller import Controller
from lcd_periph.lcd import TIMINGS, Lcd, Timing, Transfer
from lcd_periph.panel import PANELS, Panel

__all__ = ["PANELS", "TIMINGS", "Controller", "Lcd", "Panel", "Timing", "Transfer"]
