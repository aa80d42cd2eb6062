"""The driver's page, made for a phone. The secret in its URL is the only sign-in."""

from roaming.emsp.driver.routes import Pages, install

__all__ = ["Pages", "install"]
