"""Which addresses a webhook may reach."""

import socket
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address
from urllib.parse import urlsplit

from django.utils.translation import gettext as _

_TRANSLATED = IPv6Network("64:ff9b::/96")


class AddressError(ValueError):
    """The user reads the message."""


@dataclass(frozen=True)
class Target:
    is_https: bool
    host: str
    port: int
    path: str


def target_of(url: str) -> Target:
    wrong = AddressError(_("Give an address such as https://cmms.example/hook, in ASCII and with no spaces."))
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise wrong from None
    plain = url.isascii() and url.isprintable() and " " not in url
    if not (plain and host and parts.scheme in ("http", "https")) or port == 0:
        raise wrong
    if "@" in parts.netloc:
        raise AddressError(_("Leave the user and password out. The signature shows who sent a message."))
    is_https = parts.scheme == "https"
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(is_https, host, port or (443 if is_https else 80), path)


def resolve(target: Target) -> list[str]:
    """Raises OSError if the name is not known."""
    found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(each[4][0]) for each in found))


def check(addresses: Iterable[str], *, private_allowed: bool) -> None:
    """Every address of the host must pass, as any of them may be the one that answers."""
    for text in addresses:
        address = _plain(ip_address(text))
        if address.is_link_local or address.is_multicast or address.is_unspecified:
            raise AddressError(_("%(address)s is no address of a receiver.") % {"address": text})
        if not address.is_global and not private_allowed:
            message = _(
                "%(address)s is a private address. The installation's administrator can allow this host."
            )
            raise AddressError(message % {"address": text})


def _plain(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """An IPv6 address that stands for an IPv4 one is judged as that."""
    if isinstance(address, IPv4Address):
        return address
    if address in _TRANSLATED:
        return IPv4Address(int(address) % 2**32)
    return address.ipv4_mapped or address.sixtofour or address
