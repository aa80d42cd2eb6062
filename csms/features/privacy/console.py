"""The buttons that export and erase personal data."""

from csms.console import Console, Panel


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.privacy")
    console.panels += [
        Panel("customers/account.html", "aside", "privacy/account.html"),
        Panel("customers/card.html", "first actions", "privacy/export_card.html"),
        Panel("customers/card.html", "last actions", "privacy/erase_card.html"),
    ]
