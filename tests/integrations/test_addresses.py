"""The rule is given addresses as text. Nothing here looks a name up or connects."""

import pytest

from apps.integrations.addresses import AddressError, Target, check, target_of

PUBLIC = "93.184.215.14"


@pytest.mark.parametrize(
    "address",
    [
        "127.0.0.1",
        "10.1.2.3",
        "192.168.0.9",
        "100.64.0.1",
        "::1",
        "fd00::1",
        "::ffff:10.1.2.3",
        "64:ff9b::a01:203",
        "2002:a01:203::1",
    ],
)
def test_a_private_address_needs_leave_even_beside_a_public_one(address):
    with pytest.raises(AddressError, match="private address"):
        check([PUBLIC, address], private_allowed=False)
    check([PUBLIC, address], private_allowed=True)


@pytest.mark.parametrize("address", ["169.254.7.7", "fe80::1", "::ffff:169.254.7.7", "0.0.0.0", "224.0.0.1"])
def test_some_addresses_are_never_receivers(address):
    with pytest.raises(AddressError, match="no address of a receiver"):
        check([address], private_allowed=True)


@pytest.mark.parametrize(
    "url",
    [
        "cmms.example",
        "ftp://cmms.example",
        "http://",
        "http://a:b@cmms.example",
        "http://cmms.example/a b",
        "http://cmms.example/\r\nX: 1",
        "http://cmms.example:99999",
        "http://a..b/",
    ],
)
def test_an_odd_address_is_refused(url):
    with pytest.raises(AddressError):
        target_of(url)


def test_an_address_is_taken_apart():
    assert target_of("https://CMMS.example?a=1#b") == Target(True, "cmms.example", 443, "/?a=1")
