"""The chips, as data.

Source: Atmel AT89C5130A/31A-M datasheet (4337K), tables 6-1 to 6-14. Reserved bits read 0 here.
"""

from __future__ import annotations

from typing import NamedTuple

from asm.names import SFRS


class Variant(NamedTuple):
    name: str
    ram_bytes: int
    flash_bytes: int
    external_ram_bytes: int
    sfrs: frozenset[int]
    pins: int  # how many port pins it has
    writable_bits: dict[str, int]  # where not all eight

    def has(self, sfr: str) -> bool:
        return SFRS[sfr] in self.sfrs


def _addresses(names: str) -> frozenset[int]:
    return frozenset(SFRS[name] for name in names.split())


RESET_VALUES = {
    **dict.fromkeys(("P0", "P1", "P2", "P3", "SSDAT"), 0xFF),
    "P4": 0x0F, "SP": 0x07, "AUXR": 0x0C, "SSCS": 0xF8, "SSADR": 0xFE, "SPCON": 0x14,
    "USBADDR": 0x80, "UEPCONX": 0x80,
}  # fmt: skip

_AT89C5131A_BITS = {
    "PCON": 0xDF, "AUXR": 0xAF, "AUXR1": 0x29, "SSCS": 0x00, "BDRCON": 0x1F, "PLLCON": 0x06, "WDTRST": 0x00,
    "WDTPRG": 0x07, "CKCON1": 0x01, "IEN1": 0x47, "IPL1": 0x47, "IPH1": 0x47, "IPH0": 0x7F, "IP": 0x7F,
    "SPSTA": 0x00, "T2MOD": 0x03, "EECON": 0x02, "CCON": 0xDF, "CMOD": 0xC7,
    **{f"CCAPM{module}": 0x7F for module in range(5)},
}  # fmt: skip

_8051 = _addresses("P0 P1 P2 P3 SP DPL DPH PCON TCON TMOD TL0 TL1 TH0 TH1 SCON SBUF IE IP PSW ACC B")
_8052 = _8051 | _addresses("T2CON T2MOD RCAP2L RCAP2H TL2 TH2")

VARIANTS = {
    variant.name: variant
    for variant in (
        Variant("at89c5131a", 256, 0x8000, 0, frozenset(SFRS.values()), 34, _AT89C5131A_BITS),
        Variant("8052", 256, 0x10000, 0x10000, _8052, 32, {"PCON": 0x8F, "T2MOD": 0x03}),
        Variant("8051", 128, 0x10000, 0x10000, _8051, 32, {"PCON": 0x8F}),
    )
}
