"""The debugger's command line."""

from __future__ import annotations

import re
from collections.abc import Callable

from asm.diagnostics import did_you_mean
from sim51.debug.debugger import Debugger, Movement, Stop
from sim51.debug.panels import Panels, local_values
from sim51.debug.triggers import names_c_variables
from sim51.debug.writers import Writers
from sim51.engine.c_scopes import Scope
from sim51.engine.c_values import encoded
from sim51.engine.locations import Location, UnknownName, code_address, locate, where
from sim51.engine.memory import location_of
from sim51.formats.notation import BadValue, format_pins, parse_assignment, parse_count

HELP = {
    "break PLACE [if COND] [count N]": "Stop at a label, line (12) or address (40h)",
    "watch NAME": "Stop when it changes: 30h, A, TF0, P1.4, lcd, lcd 1,5",
    "delete [PLACE or NAME]": "Remove one of those, or all",
    "list": "Show them",
    "until PLACE": "Run to there",
    "for TIME": "Run for that long, such as 5ms",
    "NAME = VALUE[,VALUE]": "Change a register, a bit or memory",
    "print NAME": "Show one; in C, any expression",
    "who NAME": "Go back to the instruction that last wrote it: 30h, R2, P1.4, lcd 1,5",
    "locals": "In C: the parameters and locals of a frame",
    "frame N": "Choose the frame for those: 0 is this function, 1 its caller",
    "input NAME = VALUE": "As --at does: SW1=on, key=5, ch0=1V, P3.2=0, reset",
    "send TEXT": "Type a line on the serial terminal",
    "pins PINS": "Choose the logic analyser's pins",
    "xram ADDRESS": "Show external RAM from there",
}
_BREAK = re.compile(r"\A(.*?)(?:\s*\bif\s+(.+?))?(?:\s*\bcount\s+(\S+))?\Z", re.I | re.S)
_ALIASES = {"b": "break", "w": "watch", "d": "delete", "u": "until", "p": "print", "runto": "until"}
_RETRACED = "100ms"


def is_command(line: str) -> bool:
    """As against something to print. B alone is the register, and not `break`."""
    word, _, rest = line.strip().lower().partition(" ")
    is_named = word in {"help", "set", *(usage.split()[0] for usage in HELP)}
    is_short = word in _ALIASES and rest[:1].isalnum()
    return is_named or is_short or bool(re.match(r"[^=]*[^=!<>]=(?!=)", line))


class Commands:
    """Each command gives a reply, or a movement to carry out."""

    def __init__(self, debugger: Debugger, panels: Panels) -> None:
        self.debugger, self.machine = debugger, debugger.machine
        self._panels, self._writers = panels, Writers(debugger)
        self._commands: dict[str, Callable[[str], str | Movement]] = {
            name: getattr(self, f"_{name}")
            for name in ("set", *(usage.split()[0] for usage in HELP))
            if name != "NAME"
        }

    def execute(self, line: str) -> str | Movement:
        word, _, rest = line.strip().partition(" ")
        name = _ALIASES.get(word.lower(), word.lower())
        if "=" in word or (name != "send" and rest.lstrip().startswith("=")):
            return self._set(line)
        if name == "help":
            return f"The commands are {', '.join(self._commands)}."
        if name not in self._commands:
            hint = did_you_mean(word, self._commands, "Type help for the list.")
            raise BadValue(f"there is no command {word!r}. {hint}")
        return self._commands[name](rest.strip())

    def _place(self, text: str) -> int:
        """A plain decimal number is a line, where there is source to have lines."""
        if not text:
            return self.machine.pc
        program = self.machine.program
        here = program.place_of(self.machine.pc)
        is_line = text.isdecimal() and program.items
        return code_address(f"{here.file if here else program.name}:{text}" if is_line else text, program)

    def _break(self, text: str) -> str:
        [(place, condition, count)] = _BREAK.findall(text)
        point = self.debugger.add_breakpoint(self._place(place), condition, parse_count(count or 1))
        return f"Breakpoint at {where(self.machine.program, point.address)}."

    def _watch(self, text: str) -> str:
        self.debugger.add_watchpoint(text)
        return f"Watching {text}, now {self.debugger.watchpoints[-1].read()}."

    def _delete(self, text: str) -> str:
        debugger = self.debugger
        kept = [watch for watch in debugger.watchpoints if text and watch.name.lower() != text.lower()]
        if not text:
            debugger.breakpoints.clear()
        elif len(kept) == len(debugger.watchpoints) and not debugger.breakpoints.pop(self._place(text), None):
            raise BadValue(f"there is no breakpoint or watchpoint at {text}")
        debugger.watchpoints[:] = kept
        return "Deleted."

    def _list(self, text: str) -> str:
        points = [
            where(self.machine.program, point.address)
            + f" if {point.condition}" * bool(point.condition)
            + f" count {point.count}" * (point.count > 1)
            for point in self.debugger.breakpoints.values()
        ]
        return (
            "; ".join([*points, *(f"watch {watch.name}" for watch in self.debugger.watchpoints)]) or "None."
        )

    def _until(self, text: str) -> Movement:
        return self.debugger.running(until=self._place(text))

    def _for(self, text: str) -> Movement:
        return self.debugger.running(self.machine.now + self.machine.clocks(text), halts=False)

    def _set(self, text: str) -> str:
        name, _, expression = text.partition("=")
        scope = self.machine.scope(self._panels.frame)
        if (
            scope
            and names_c_variables(name, self.machine)
            and not ("+" in name or re.search(r'(?i)[,"]|\b\d\w*h\b', expression))
        ):
            target, value = scope.evaluate(name), scope.values.loaded(scope.evaluate(expression))
            if target.address is None or target.type.item or target.type.kind == "struct":
                raise BadValue(f"{name.strip()} is not a variable that holds a number")
            bits = target.type.bits
            place = Location(target.space, target.address, *((bits.start, 1, len(bits)) if bits else ()))
            self.debugger.write(place, int(value.number) if bits else [*encoded(target.type, value.number)])
            return self._print(name.strip())
        name, values = parse_assignment(text)
        self.debugger.write(name, values)
        return self._print(name)

    def _scope(self) -> Scope:
        if scope := self.machine.scope(self._panels.frame):
            return scope
        raise BadValue("only a C program has frames and locals")

    def _locals(self, text: str) -> str:
        scope = self._scope()
        return f"{scope.function or 'Start-up'}: {', '.join(local_values(scope)) or 'no locals'}"

    def _frame(self, text: str) -> str:
        self._panels.frame = parse_count(text, max(len(self._scope().frames) - 1, 0))
        return self._locals("")

    def _print(self, text: str) -> str:
        if names_c_variables(text, self.machine):
            return f"{text} = {self._scope().values.text(self._scope().evaluate(text))}"
        place = (
            self.machine.read(text[1:]) if text.upper() in ("@R0", "@R1") else self.machine.unlabelled(text)
        )
        try:
            location = locate(place, self.machine.program)
        except UnknownName:
            if self.machine.program.is_c and text.isidentifier():
                self._scope().evaluate(text)  # whose error speaks of variables
            raise
        value = self.machine.read(location)
        return f"{text} = {value}" + (f" = {value:02X}h = {value:08b}b" if location.limit > 1 else "")

    def _who(self, text: str) -> Movement:
        if names_c_variables(text, self.machine):
            return self._writers.in_memory(text, location_of(self._scope().evaluate(text)))
        return self._writers.finding(self.machine.unlabelled(text))

    def _input(self, text: str) -> str:
        target, _, value = text.partition("=")
        self.debugger.set_input(target.strip(), value.strip())
        return "Done."

    def _send(self, text: str) -> str:
        self.debugger.set_input("serial.type", text + "\r")
        return "Typed. It goes out as the program runs."

    def _pins(self, text: str) -> Movement:
        pins = self.machine.pins_named(text)
        self.debugger.analyser.choose(pins)
        yield from self.debugger.retracing(self.machine.clocks(_RETRACED))
        return Stop("step", f"The analyser shows {format_pins(pins)}.")

    def _xram(self, text: str) -> str:
        self._panels.xram_start = locate(text, self.machine.program, "xram").address & 0xFFF0
        return f"The XRAM tab starts at {self._panels.xram_start:04X}h."
