"""The addresses at which others can reach this computer."""

from __future__ import annotations

import ipaddress
import re
import socket

import psutil

_TUNNEL = re.compile(r"^(u?tun|tap|wg|ppp|ipsec|zt)|vpn|tailscale|wireguard|zerotier|anyconnect|nordlynx", re.I)
_VIRTUAL = re.compile(r"^(br-|bridge|veth|virbr|lx[cd]|cni|vnic)|docker|podman|vmnet|vmware|vbox|virtual|wsl", re.I)
_ANYWHERE = ("192.0.2.1", 9)  # reserved for documentation, so that only the default route leads there


def local_addresses() -> dict[str, str]:
    """This computer's IPv4 addresses, with their adapters' names. The likeliest to reach a class comes first."""
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = {
        entry.address: name
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET and not ipaddress.ip_address(entry.address).is_loopback
    }
    default = default_route_address()

    def unlikeliness(address: str) -> tuple[bool, ...]:
        # A VPN takes the default route, but the class is not on it.
        name, ip = found[address], ipaddress.ip_address(address)
        return (
            bool(_TUNNEL.search(name)),
            address != default,
            ip.is_link_local,
            bool(_VIRTUAL.search(name)),
            ip.is_global,
        )

    return {address: found[address] for address in sorted(found, key=unlikeliness)}


def default_route_address() -> str | None:
    """This computer's address on the default route, or None.

    Connecting a UDP socket sends nothing: it only makes the system choose a route.
    """
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(_ANYWHERE)
            return probe.getsockname()[0]
    except OSError:  # there is none, as on a hotspot without internet
        return None
