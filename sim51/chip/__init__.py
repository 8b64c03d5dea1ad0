"""The microcontroller around the core: SFRs, ports, interrupts and the on-chip devices."""
