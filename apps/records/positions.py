"""Where the like parts of one asset sit, and which of them an order means.

A position is a string of tags, one per axis: "left", "left front", "right 3".
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, product

BOTH = "both"
ARTICLE = "a"  # A position only beside other letters: "replace a bearing" names none.
_PAIRS = {
    "side": ("left", "right"),
    "end": ("front", "rear"),
    "level": ("upper", "lower"),
    "depth": ("inner", "outer"),
    "shaft": ("drive-end", "non-drive-end"),
    "power": ("input", "output"),
    "flow": ("suction", "discharge"),
    "passage": ("inlet", "outlet"),
    "run": ("head", "tail"),
    "beam": ("port", "starboard"),
    "stage": ("primary", "secondary"),
}
_COMPASS = ("north", "south", "east", "west", "north-east", "north-west", "south-east", "south-west")
_AXIS_OF = {tag: axis for axis, tags in _PAIRS.items() for tag in tags}
_AXIS_OF |= dict.fromkeys(_COMPASS, "compass") | dict.fromkeys("abcd", "letter")
_AXES = (*_PAIRS, "compass", "letter", "number", "named")
_PLAIN_AXES = {"side", "end", "level", "depth", "shaft"}
# "Pump no 2" and "north pump" may be the asset's own name, so these count only where one asset has two.
_NAMING_AXES = set(_AXES) - _PLAIN_AXES - {"named"}
_WRITTEN = "written"  # The one axis of a position column whose cells follow no scheme.
_MAX_POSITIONS = 64
_NAMED_SHARE = 0.2  # Fewer mentions than this are chance remarks ("leak on left side"), not positions.


def _axis(tag: str) -> str:
    return _AXIS_OF.get(tag) or ("number" if tag.isdecimal() else "named")


def _split(tags: tuple[str, ...]) -> Iterator[str]:
    """The side rule "left front" gives two tags; "north east" and "drive end" give one."""
    for tag in tags:
        halves = tag.split("-")
        yield from halves if tag not in _AXIS_OF and all(half in _AXIS_OF for half in halves) else [tag]


@lru_cache(maxsize=4096)
def axes_of(tags: tuple[str, ...]) -> frozenset[str]:
    return frozenset("side" if tag == BOTH else _axis(tag) for tag in _split(tags))


@lru_cache(maxsize=4096)
def combine(tags: tuple[str, ...]) -> tuple[str, ...]:
    """Positions from the tags of one phrase: left, right, front -> "left front", "right front"."""
    by_axis: dict[str, list[str]] = {}
    both = False
    for tag in dict.fromkeys(_split(tags)):
        if tag == BOTH:
            both = True
        else:
            by_axis.setdefault(_axis(tag), []).append(tag)
    if not by_axis:
        return (BOTH,) if both else ()
    if both and all(len(values) == 1 for values in by_axis.values()):
        by_axis.setdefault("side", ["left", "right"])
    places = product(*(sorted(by_axis[axis]) for axis in _AXES if axis in by_axis))
    return tuple(" ".join(place) for place in islice(places, _MAX_POSITIONS))


@lru_cache(maxsize=4096)
def _tags(position: str) -> Mapping[str, str]:
    words = position.split()
    tags = {_axis(word): word for word in words}
    return tags if len(tags) == len(words) and "named" not in tags else {"named": position}


@dataclass(frozen=True, slots=True)
class Mention:
    """One order's words on where a component sits."""

    asset: str
    positions: tuple[str, ...]
    renewed: bool
    stated: bool  # From a position column or a correction, so no chance remark.


@dataclass(frozen=True, slots=True)
class Arrangement:
    """The parts of one component on an asset of one class."""

    axes: tuple[str, ...] = ()
    positions: tuple[str, ...] = ("",)  # On every asset, unless `by_asset` has its own.
    by_asset: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    several: bool = False  # Like parts that the orders do not tell apart.
    quantity: int | None = 1

    def on(self, asset: str) -> tuple[str, ...]:
        return self.by_asset.get(asset, self.positions)

    def place(self, positions: tuple[str, ...]) -> tuple[str, ...]:
        """An order's positions on the axes that matter here. One that lacks a tag stays incomplete."""
        if self.several:
            return main_sides(positions) if positions and positions != (ARTICLE,) else ("",)
        if not self.axes or not positions:
            return ("",)
        if positions == (BOTH,):
            return self.positions if len(self.positions) == 2 else ("",)
        if self.axes == (_WRITTEN,):
            return positions
        placed = (
            " ".join(tags[axis] for axis in self.axes if axis in tags) for tags in map(_tags, positions)
        )
        return tuple(dict.fromkeys(placed))


@lru_cache(maxsize=4096)
def main_sides(positions: tuple[str, ...]) -> tuple[str, ...]:
    """Only left and right, where the positions have them."""
    if positions == (BOTH,):
        return _PAIRS["side"]
    sides = (_tags(position).get("side", position) for position in positions)
    return tuple(dict.fromkeys(sides))


@lru_cache(maxsize=4096)
def could_be(vague: str, position: str) -> bool:
    """Whether an order that says `vague` ("" or "left") may mean `position` ("left front")."""
    return not vague or _tags(vague).items() <= _tags(position).items()


def arrange(mentions: Sequence[Mention], *, parts: str, quantity: int | None) -> Arrangement:
    """Decide the positions of a component. A stated quantity outranks the rule's `parts`."""
    stated = [mention for mention in mentions if mention.stated and mention.positions]
    if not stated:
        if quantity == 1 or (quantity is None and parts == "one"):
            return Arrangement()
        if quantity is None and parts == "several":
            return Arrangement(several=True, quantity=None)
    renewals = [mention for mention in mentions if mention.renewed]
    axes = _axes_in_use(renewals, lone=True) | _axes_in_use(mentions, lone=not renewals, only="side")
    schemes = {frozenset(_tags(p)) for m in stated if m.positions != (BOTH,) for p in m.positions}
    axes = axes.union(*schemes)
    if parts == "sided" or (not axes and any(m.positions == (BOTH,) for m in renewals)):
        axes.add("side")
    if not axes:
        return Arrangement(several=True, quantity=quantity) if (quantity or 1) > 1 else Arrangement()

    # "Head", "tail" and "bend" in one column are three positions, though the rules know only two.
    written = len(schemes) > 1 and not frozenset.intersection(*schemes) and not axes <= _PLAIN_AXES
    ordered = (_WRITTEN,) if written else tuple(axis for axis in _AXES if axis in axes)
    paired = all(axis in _PAIRS for axis in ordered)
    seen: dict[str, set[str]] = {}
    for mention in mentions:
        if written:
            if mention.stated and mention.positions != (BOTH,):
                seen.setdefault(mention.asset, set()).update(mention.positions)
        elif mention.positions != (BOTH,):
            for tags in map(_tags, mention.positions):
                if axes <= tags.keys():
                    seen.setdefault(mention.asset, set()).add(" ".join(tags[axis] for axis in ordered))
    everywhere = sorted(set().union(*seen.values()))
    if paired and (len(ordered) == 1 or not everywhere) and quantity != 1:
        everywhere = [" ".join(place) for place in product(*(_PAIRS[axis] for axis in ordered))]
    if not everywhere or (quantity and quantity > len(everywhere) and paired and not stated):
        return Arrangement(several=True, quantity=quantity)
    most = max(map(len, seen.values()), default=0)
    if paired or len(everywhere) <= max(most, quantity or 0):
        return Arrangement(ordered, tuple(everywhere), quantity=max(len(everywhere), quantity or 0))
    # Each asset has its own names (tags, locations): giving it the others' would invent parts.
    by_asset = {asset: tuple(sorted(places)) for asset, places in seen.items()}
    return Arrangement(ordered, (), by_asset, quantity=quantity or most)


def _axes_in_use(mentions: Sequence[Mention], *, lone: bool, only: str = "") -> set[str]:
    """Axes on which the orders differ. With `lone`, "left" alone is enough, as it implies a right."""
    counts: Counter[str] = Counter()
    values: dict[str, set[str]] = {}
    on_asset: dict[tuple[str, str], set[str]] = {}
    for mention in mentions:
        if mention.positions and mention.positions != (BOTH,):
            places = [_tags(position) for position in mention.positions]
            counts.update({axis for tags in places for axis in tags})
            for tags in places:
                for axis, tag in tags.items():
                    values.setdefault(axis, set()).add(tag)
                    on_asset.setdefault((axis, mention.asset), set()).add(tag)
    for axis in _NAMING_AXES - {axis for (axis, _), seen in on_asset.items() if len(seen) > 1}:
        counts.pop(axis, None)
    return {
        axis
        for axis, count in counts.items()
        if only in ("", axis)
        and count >= _NAMED_SHARE * len(mentions)
        and (len(values[axis]) > 1 or (lone and axis in ("side", "shaft")))
    }
