"""Families of codes that many faults lead to."""

SCRAMBLED = {
    "lcd-display-off", "lcd-one-line-mode", "lcd-text-hidden", "lcd-invalid-address", "lcd-raw-number",
    "lcd-text-in-cgram", "lcd-nibble-phase", "lcd-bus-width", "lcd-command-as-text", "lcd-no-command",
}  # fmt: skip
BUS_FAULTS = {
    "lcd-rs-swapped", "lcd-rw-high", "lcd-bus-contention", "lcd-write-while-busy", "lcd-timing",
    "lcd-bad-poll", "lcd-e-never-pulsed", "lcd-busy-e-low", "lcd-busy-latch-low", "lcd-no-data",
}  # fmt: skip
ASTRAY = {
    "runs-off-end", "runs-into-gap", "runs-into-data", "return-without-call", "unwritten-memory",
    "stack-unbalanced", "return-address-overwritten", "missing-sfr", "reserved-opcode",
}  # fmt: skip
STACK_DAMAGE = ASTRAY | {"stack-overflow", "stack-over-variables", "stack-in-register-bank", "missing-ram"}
OVERRUNS = {"stack-overflow", "stack-over-variables", "return-address-overwritten"}
