from rest_framework import generics, serializers

from apps.accounts.api import PlantAPI
from apps.accounts.models import Plant


class PlantSerializer(serializers.ModelSerializer[Plant]):
    class Meta:
        model = Plant
        fields = ["name", "slug", "currency", "time_zone", "simulated"]


class PlantView(PlantAPI, generics.RetrieveAPIView[Plant]):
    """The plant that the token belongs to."""

    serializer_class = PlantSerializer

    def get_object(self) -> Plant:
        return self.plant
