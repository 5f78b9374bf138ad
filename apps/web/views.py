from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt

from apps.web.problems import limit_passed, problem


@csrf_exempt
def unknown_api_route(request: HttpRequest) -> HttpResponse:
    return problem(404, "No such route. Routes end with a slash; /api/v1/docs/ lists them.")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    passed = limit_passed(exception)
    if request.path.startswith("/api/"):
        return problem(413, passed) if passed else problem(400, "The request cannot be read.")
    if passed:
        return render(request, "413.html", {"limit": passed}, status=413)
    return defaults.bad_request(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return problem(500, "The server failed. Its log has the cause.")
    return defaults.server_error(request)
