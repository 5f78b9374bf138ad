"""What the site's order types mean. A meaning holds for all of the plant's orders."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Count, Max

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.history import stamps
from apps.history.intake.models import TypeWord
from apps.history.intake.selectors import current_orders, type_meanings
from apps.records import fold, type_meaning
from apps.web.memory import remembered


def with_meanings(plant: Plant, words: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Add to each {"word": ...} the meaning that it has today, or None."""
    said = {fold(word): meaning for word, meaning in type_meanings(plant).items()}
    return [{**row, "meaning": said.get(fold(row["word"])) or type_meaning(row["word"])} for row in words]


def words_in_use(plant: Plant) -> list[dict[str, Any]]:
    """The type words of the current orders, most frequent first, then those that only have a meaning."""
    used = current_orders(plant).exclude(type_word="").values_list("type_word")
    counted = used.annotate(n=Count("pk"), sample=Max("text")).order_by("-n", "type_word")
    found = remembered((plant.pk, "type words"), stamps.of_orders(plant), lambda: list(counted))
    words: dict[str, dict[str, Any]] = {}
    for word, count, sample in found:
        words.setdefault(fold(word), {"word": word, "count": 0, "sample": sample})["count"] += count
    for word in type_meanings(plant):
        words.setdefault(fold(word), {"word": word, "count": 0, "sample": ""})
    return with_meanings(plant, words.values())


def store_meanings(*, plant: Plant, user: User | None, types: Mapping[str, str]) -> bool:
    """Store meanings, where "" takes one back. Returns whether any changed. The caller holds the lock."""
    before, after = {}, {}
    for row in with_meanings(plant, ({"word": word} for word in types)):
        word, meaning = row["word"], types[row["word"]]
        if (meaning or type_meaning(word)) == row["meaning"]:
            continue
        TypeWord.objects.filter(plant=plant, key=fold(word)).delete()
        if meaning:
            TypeWord.objects.create(plant=plant, key=fold(word), word=word, meaning=meaning)
        before[word], after[word] = row["meaning"], meaning or None
    if after:
        subject = ", ".join(after)
        audit.record(
            plant=plant, user=user, action="set order types", subject=subject, before=before, after=after
        )
    return bool(after)
