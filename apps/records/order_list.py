"""A file's orders, held by column. As objects, millions of them would take gigabytes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import Any, overload

from apps.records.order import Order, key_of_number
from apps.tables.rows import Rows

_FIELDS = tuple(field.name for field in fields(Order))
_BATCH = 1000


class OrderList(Sequence[Order]):
    """Each Order is made when it is asked for. To go through them often, make a list first.

    `columns` holds each field of Order, three of them in short: `key` is blank where the number gives it,
    `cost` is text, and `cells` is the place in `rows`.
    """

    def __init__(self, columns: Mapping[str, Sequence[Any]], rows: Rows) -> None:
        self._columns, self._rows = columns, rows
        self._changed: dict[int, Order] = {}

    def copy(self) -> "OrderList":
        copied = OrderList(self._columns, self._rows)
        copied._changed = dict(self._changed)
        return copied

    def __len__(self) -> int:
        return len(self._columns["key"])

    def __iter__(self) -> Iterator[Order]:
        return chain.from_iterable(self[start : start + _BATCH] for start in range(0, len(self), _BATCH))

    @overload
    def __getitem__(self, place: int) -> Order: ...
    @overload
    def __getitem__(self, place: slice) -> list[Order]: ...
    def __getitem__(self, place: int | slice) -> Order | list[Order]:
        if not isinstance(place, slice):
            place = range(len(self))[place]
            return self._changed.get(place) or self._order(place)
        columns = {name: column[place] for name, column in self._columns.items()}
        orders = map(Order, *(self._values(name, columns) for name in _FIELDS))
        return list(map(self._changed.get, range(len(self))[place], orders) if self._changed else orders)

    def __setitem__(self, place: int, order: Order) -> None:
        self._changed[range(len(self))[place]] = order

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OrderList | list | tuple) and list(self) == list(other)

    def column(self, name: str) -> Iterator[Any]:
        values = self._values(name, self._columns)
        if not self._changed:
            return iter(values)
        changed = {place: getattr(order, name) for place, order in self._changed.items()}
        return map(changed.get, range(len(self)), values)

    def _order(self, place: int) -> Order:
        order = Order(*[self._columns[name][place] for name in _FIELDS])
        order.key = order.key or key_of_number(order.number, order.document)
        order.cost = Decimal(order.cost) if order.cost else None
        order.cells = self._rows.cells_at(self._columns["cells"][place])
        return order

    def _values(self, name: str, columns: Mapping[str, Sequence[Any]]) -> Iterable[Any]:
        if name == "key":
            rows = zip(columns["key"], columns["number"], columns["document"], strict=True)
            return (key or key_of_number(number, document) for key, number, document in rows)
        if name == "cost":
            return (Decimal(text) if text else None for text in columns["cost"])
        return map(self._rows.cells_at, columns["cells"]) if name == "cells" else columns[name]


def column_of(orders: Sequence[Order], name: str) -> Iterator[Any]:
    """One field of each order, without making the orders where that can be spared."""
    return orders.column(name) if isinstance(orders, OrderList) else map(attrgetter(name), orders)
