from apps.web.middleware import Handler


def language(get_response: Handler) -> Handler:
    return get_response
