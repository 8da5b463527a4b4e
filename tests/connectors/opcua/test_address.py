"""How a tag's address is parsed and spelled."""

import subprocess
import sys
from uuid import UUID

import pytest

from connectors.opcua import Address, parse_address
from tests.needs import ROOT

GUID = "09087e75-8e5e-499b-954f-f2a9603db28a"
FORMS = {
    "AB3.Z7.Ammonia.mg.N.L": Address("AB3.Z7.Ammonia.mg.N.L"),
    '"DB1"."NH4"': Address('"DB1"."NH4"'),
    "s=Tank;1": Address("Tank;1"),
    "s=i=7": Address("i=7"),
    "17": Address("17"),
    "i=17": Address(17),
    "i=17[0]": Address(17, index=0),
    'ns=3;s="DB1"."Levels"[3]': Address('"DB1"."Levels"', 3, 3),
    "nsu=urn:a:b;s=Pump[2].Speed": Address("Pump[2].Speed", "urn:a:b"),
    "nsu=urn:a%3Bb;i=5": Address(5, "urn:a;b"),
    "Grid[1,2]": Address("Grid[1,2]"),
    f"ns=2;g={GUID}": Address(UUID(GUID), 2),
    "b=AQI=": Address(b"\x01\x02"),
}


@pytest.mark.parametrize(("text", "address"), FORMS.items())
def test_an_address_is_parsed_and_can_be_spelled_again(text, address):
    assert parse_address(text) == address
    assert parse_address(str(address)) == address


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("", "empty"),
        ("[3]", "empty"),
        ("ns=2;s=", "empty"),
        ("ns=2", "ns=3;s=NAME"),
        ("ns=2;NH4", "ns=3;s=NAME"),
        ("NS=2;S=NH4", "ns=3;s=NAME"),
        ("ns=urn:plc;s=NH4", "nsu="),
        ("ns=70000;s=NH4", "65535"),
        ("nsu=;s=NH4", "URI"),
        ("i=NH4", "s="),
        ("g=1", "GUID"),
        ("a\nb", "line break"),
    ],
)
def test_a_malformed_address_is_refused_with_a_hint(text, hint):
    with pytest.raises(ValueError, match=f"not a tag address: .*{hint}"):
        parse_address(text)


def test_addresses_are_parsed_without_importing_asyncua():
    code = "import sys, connectors.opcua.address; sys.exit('asyncua' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
