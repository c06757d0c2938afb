"""Telling a class where to join."""

from __future__ import annotations

from collections.abc import Mapping

import segno


def announce(links: Mapping[str, str], is_public: bool = False) -> None:
    """Print where to join, with a QR code. `links` has the name of each one's adapter, and the likeliest first."""
    if not links:
        print("This computer is on no network, so nobody else can join. Connect it, and start again.")
        return
    first, *others = (f"{link} ({adapter})" if adapter else link for link, adapter in links.items())
    segno.make(next(iter(links))).terminal(compact=True)
    print(f"Students join at {first}\nThe Share tab shows its QR code, large.")
    if others:
        print(f"If they are on another network, switch there to {' or '.join(others)}")
    if not is_public:
        print("Behind a proxy or in Docker, give the address that they can reach with --public-url.")
