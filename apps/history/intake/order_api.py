"""/api/v1/orders/"""

import hashlib
import json
from datetime import datetime
from decimal import Decimal
from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import PlantAPI
from apps.equipment.key_filter import KeyFilter
from apps.history.intake.entries import OrdersRefused, receive_orders
from apps.history.intake.mapping import MAX_BULK_ORDERS
from apps.history.intake.models import Order
from apps.history.intake.order_forms import held_by, search
from apps.records import MAX_LENGTHS, MEANINGS, fold
from apps.web.api import BoundedList, StrictInput, checked


class TypesField(serializers.DictField):
    child = serializers.ChoiceField(MEANINGS)

    def to_internal_value(self, data: Any) -> dict[str, str]:
        types: dict[str, str] = super().to_internal_value(data)
        said: dict[str, str] = {}
        for word, meaning in types.items():
            if not fold(word) or len(word) > MAX_LENGTHS["type_word"]:
                raise serializers.ValidationError(
                    f"A type word has 1 to {MAX_LENGTHS['type_word']} characters."
                )
            if said.setdefault(fold(word), meaning) != meaning:
                raise serializers.ValidationError(
                    {word: ["Another spelling of this word has another meaning."]}
                )
        return types


class _DateField(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            message = f"“{text[:40]}” is no date. Write it like 2024-01-31 or 2024-01-31T14:30:00+01:00."
            raise serializers.ValidationError(message) from None


def _text(help_text: str = "") -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, allow_null=True, help_text=help_text or None
    )


class NewOrderSerializer(StrictInput):
    lenient = True

    number = _text(
        "With a number, other values make a new version. With none, the values identify the order."
    )
    asset = serializers.CharField(help_text="The asset's number.")
    date = _DateField(help_text="ISO 8601 date, or date and time. Without an offset it is the plant's time.")
    type = serializers.CharField(help_text="failure, preventive, other, or a word that has a meaning.")
    component = _text()
    position = _text()
    mode = _text()
    text = _text()
    status = _text()
    cost = serializers.DecimalField(
        None, None, required=False, allow_null=True, help_text="Below 0: a credit."
    )

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        by_name = _text("For an asset that is created, or that has no class yet.")
        return {**super().get_fields(), "class": by_name}


class OrderBatchSerializer(StrictInput):
    lenient = True

    orders = BoundedList(
        child=NewOrderSerializer(),
        min_length=1,
        max_length=MAX_BULK_ORDERS,
        advice="Send them in parts, or as a file.",
    )
    types = TypesField(required=False, help_text="The meaning of type words. It is kept for the whole plant.")
    create_assets = serializers.BooleanField(default=False)


class ReceiptSerializer(serializers.Serializer[Any]):
    import_id = serializers.IntegerField(source="source.pk", help_text="The import that can undo this.")
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    already_present = serializers.IntegerField()
    assets_created = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class OrderSerializer(serializers.ModelSerializer[Order]):
    asset = serializers.CharField(source="asset.number", help_text="The asset's number.")
    asset_id = serializers.IntegerField()
    type = serializers.CharField(source="type_word", help_text="As received.")

    class Meta:
        model = Order
        fields = [
            *("id", "number", "asset", "asset_id", "date", "time", "type", "component", "position"),
            *("mode", "text", "status", "cost", "repeat", "document", "link", "parent", "breakdown"),
        ]
        read_only_fields = fields


class OrderFilter(filters.FilterSet):
    search = filters.CharFilter(
        method="_search", max_length=200, help_text="Words in the text, number, component or asset."
    )
    asset = KeyFilter("asset__key", help_text="The asset's number.")
    number = filters.CharFilter()
    type = filters.CharFilter("type_word", "iexact")
    date_from = filters.DateFilter("date", "gte")
    date_to = filters.DateFilter("date", "lte")
    repeat = filters.ChoiceFilter(method="_repeat", choices=[("true", "true"), ("false", "false")])
    import_id = filters.NumberFilter(
        method="_import", decimal_places=0, max_digits=18, help_text="The orders that this import holds."
    )

    def _search(self, orders: QuerySet[Order], name: str, value: str) -> QuerySet[Order]:
        return search(orders, value)

    def _repeat(self, orders: QuerySet[Order], name: str, value: str) -> QuerySet[Order]:
        return orders.filter(repeat=value == "true")

    def _import(self, orders: QuerySet[Order], name: str, value: Decimal) -> QuerySet[Order]:
        return held_by(orders, int(value))


class OrderViewSet(PlantAPI, viewsets.ReadOnlyModelViewSet[Order]):
    """The current version of each work order."""

    queryset = Order.objects.filter(current=True).select_related("asset").order_by("pk")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    @extend_schema(request=OrderBatchSerializer, responses={200: ReceiptSerializer})
    def create(self, request: Request) -> Response:
        """Store all the orders or none. Sending a request twice adds nothing twice."""
        said = checked(OrderBatchSerializer, request.data)
        rows = [{name: value for name, value in row.items() if value is not None} for row in said["orders"]]
        try:
            receipt = receive_orders(
                plant=self.plant,
                user=self.user,
                rows=rows,
                types=said.get("types", {}),
                create_assets=said["create_assets"],
                checksum=hashlib.sha256(json.dumps(rows, default=str).encode()).hexdigest(),
            )
        except OrdersRefused as refusal:
            detail: dict[Any, dict[str, list[str]]] = {}
            for (index, name), message in refusal.faults.items():
                detail.setdefault(index, {})[name] = [message]
            raise exceptions.ValidationError({"orders": detail}) from refusal
        return Response(ReceiptSerializer(receipt).data)
