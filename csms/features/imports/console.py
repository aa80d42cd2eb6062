"""The console's forms for imports."""

import re

from csms.console import Console, Panel
from csms.console.formats import words

_LISTS = {"tokens": "customers/cards", "accounts": "customers/accounts"} | {
    kind: f"{kind}/list" for kind in ("stations", "locations", "tariffs")
}


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.imports")
    console.templates.filters["options_as_fields"] = _options_as_fields
    console.upload_errors |= {f"/imports/{kind}": _options_as_fields for kind in _LISTS}
    console.panels.append(Panel("exports/data.html", "imports", "imports/forms.html"))
    console.panels += [Panel(f"{page}.html", "actions", "imports/button.html") for page in _LISTS.values()]


def _options_as_fields(message: str) -> str:
    """Name the import form's field in place of the command's option."""
    message = re.sub(r'--column ("[^"]*"|HEADING=\w+)', r"the line \1 in --column", message)
    option = (
        r"--(date-order|six-bytes|encoding|sheet|column|prices|currency|time-zone)(?: dmy or mdy| incl_vat or \w+)?"
    )
    message = re.sub(option, lambda found: f"“{words(found[1])}”, under “If the file is ambiguous”", message)
    return message.replace("--unblock", "“Unblock”")
