"""Compares JSON from a release with today's, which may have more keys."""


def losses(old, new, path=""):
    """Return a line for each value of `old` that `new` lacks or has otherwise."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{path}/{key} is gone" for key in old if key not in new]
        return gone + [line for key in old if key in new for line in losses(old[key], new[key], f"{path}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [line for index, each in enumerate(old) for line in losses(each, new[index], f"{path}/{index}")]
    return [] if old == new else [f"{path} was {old!r} and is {new!r}"]
