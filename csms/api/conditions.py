from chassis.web.conditions import Condition, Conditional, etag

__all__ = ["Condition", "Conditional", "etag"]
