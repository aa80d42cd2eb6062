"""The `[autocharge]` section."""

import re

from pydantic import Field, field_validator

from chassis.ratelimit import Rate
from chassis.settings import Section
from csms.core.tokens import PLACEHOLDERS, Mac

_CLASS = re.compile(r"\[[^]]*\]")
_SEPARATED = re.compile(r"[0-9a-f]{2}[-: ][0-9a-f]{2}", re.I)


class AutochargeSettings(Section):
    """`allow` and `deny` are regular expressions on the MAC in upper-case hex."""

    timeout: float = Field(default=5, gt=0, le=60)
    # Volkswagen's cars take a new address from this range now and then.
    deny: tuple[str, ...] = ("^007DFA",)
    allow: tuple[str, ...] = ()
    placeholders: tuple[str, ...] = PLACEHOLDERS
    bare_macs: bool = True
    unknown_vehicles: Rate = "30/minute"

    @field_validator("allow", "deny")
    @classmethod
    def _patterns(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        for number, pattern in enumerate(patterns, 1):
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"entry {number} is not a regular expression: {error.msg}") from None
            if _SEPARATED.search(_CLASS.sub("", pattern)):
                raise ValueError(
                    f'entry {number} can never match: write the address without separators, like "^007DFA"'
                )
        return patterns

    @field_validator("placeholders")
    @classmethod
    def _addresses(cls, addresses: tuple[str, ...]) -> tuple[str, ...]:
        if not all(map(Mac.parse, addresses)):
            raise ValueError("expected addresses of six or eight bytes in hex")
        return addresses
