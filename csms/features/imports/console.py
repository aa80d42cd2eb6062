"""The console's forms for imports."""

import re

from csms.console import Console, Panel
from csms.console.formats import words


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.imports")
    console.templates.filters["options_as_fields"] = _options_as_fields
    console.upload_errors |= dict.fromkeys(("/imports/tokens", "/imports/stations"), _options_as_fields)
    console.panels += [
        Panel("exports/data.html", "imports", "imports/forms.html"),
        Panel("customers/cards.html", "actions", "imports/button.html"),
    ]


def _options_as_fields(message: str) -> str:
    """Name the import form's field in place of the command's option."""
    option = r"--(date-order|six-bytes|encoding|sheet)(?: dmy or mdy)?"
    return re.sub(option, lambda found: f"“{words(found[1])}”, under “If the file is ambiguous”", message)
