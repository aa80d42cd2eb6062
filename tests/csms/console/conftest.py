from tests.csms.console.world import world

__all__ = ["world"]
