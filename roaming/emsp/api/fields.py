"""Kinds of value that several request bodies hold."""

from datetime import datetime
from typing import Annotated

from pydantic import BeforeValidator, StringConstraints

from roaming.ocpi.models import parse_time

Moment = Annotated[datetime, BeforeValidator(parse_time)]
Words = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")
]
