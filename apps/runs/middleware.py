from apps.web.middleware import Handler


def operations(get_response: Handler) -> Handler:
    return get_response
