from django.urls import path
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.users.models import User


class Floor(APIView):
    def get(self, request):
        return Response(User.objects.values("id", "username").get(pk=1))


urlpatterns = [path("floor", Floor.as_view())]
