"""Addresses of earlier editions lead to the place that has taken over."""

import json
import re
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
CHAPTERS = (ROOT / "_build/html/chapters").as_uri()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("12-since-2005.html", "12-direct-test.html"),
        ("14-real-brokers.html#bursts", "13-real-brokers.html#bursts"),
        ("13-your-own-trades.html#coverage", "appendix/b-exponents.html#coverage"),
        ("09-testing.html#figure-8", "07-liquidity.html#figure-8"),
        ("07-liquidity.html#the-memory-of-n-t", "07-liquidity.html#figure-4"),
        ("09-testing.html#dfa-bias", "09-testing.html#dfa-bias"),
    ],
)
def test_an_old_address_is_forwarded(open_page, old, new):
    page, faults = open_page("about:blank")
    page.goto(f"{CHAPTERS}/{old}", wait_until="commit")
    page.wait_for_url(f"{CHAPTERS}/{new}")
    assert faults == []


def test_every_forward_ends_at_an_anchor_that_does_not_forward_again():
    moved = yaml.safe_load((ROOT / "chapters/moved.yml").read_bytes())
    for name in moved:
        path = ROOT / f"_build/html/{name}.html"
        addresses = json.loads(re.search("const moved = (.*);", path.read_text("utf-8"))[1])
        for address in addresses.values():
            file, _, anchor = address.partition("#")
            target = (path.parent / file).read_text("utf-8")
            assert not anchor or f'id="{anchor}"' in target, address
            again = re.search("const moved = (.*);", target)
            assert not again or anchor not in json.loads(again[1]), address
