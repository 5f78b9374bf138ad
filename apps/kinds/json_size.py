"""How large a JSON text is once it is parsed, which its length does not tell: `{},` takes 72 bytes."""

MOST_VALUES = 3_000_000
MOST_KEYS = 200  # Of one object.
_CHUNK = 2**18


def has_too_many_values(text: bytes) -> bool:
    """Whether the lists and objects of UTF-8 JSON hold over `MOST_VALUES` in all. `[]` holds one."""
    if _marks(text) <= MOST_VALUES:
        return False
    text = text.replace(b"\\\\", b"").replace(b'\\"', b"")  # Each quote left opens or closes a string.
    count = in_string = 0
    for start in range(0, len(text), _CHUNK):
        pieces = text[start : start + _CHUNK].split(b'"')
        count += _marks(b"".join(pieces[in_string::2]))
        if count > MOST_VALUES:
            return True
        in_string = (in_string + len(pieces) - 1) % 2
    return False


def _marks(text: bytes) -> int:
    return text.count(b",") + text.count(b"[") + text.count(b"{")
