from apps.records.words import fold, tidy

__all__ = ["name_key", "tidy"]


def name_key(text: str) -> str:
    """What the spellings of one asset, class or component share. Orders are matched by the same rule."""
    return fold(text)
