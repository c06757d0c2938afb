"""Every adapter and socket here is a mock."""

import socket
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from voterdash.serving import adapters
from voterdash.serving.classroom import announce

WIFI = "10.20.0.7"
LINKS = {f"http://{WIFI}:5006/app": "Wi-Fi", "http://192.168.56.1:5006/app": "<b>VirtualBox"}


@pytest.fixture
def addresses(monkeypatch):
    def find(networks, default):
        entries = {name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in networks.items()}
        statuses = {name: SimpleNamespace(isup=name != "unplugged") for name in networks}
        sockets = MagicMock(AF_INET=socket.AF_INET)
        probe = sockets.socket().__enter__()
        sockets.socket().__exit__.return_value = False
        probe.getsockname.return_value = default, 1234
        probe.connect.side_effect = None if default else OSError("Network is unreachable")
        monkeypatch.setattr(adapters, "socket", sockets)
        monkeypatch.setattr(
            adapters, "psutil", SimpleNamespace(net_if_addrs=lambda: entries, net_if_stats=lambda: statuses)
        )
        found = list(adapters.local_addresses())
        assert {call[0] for call in probe.method_calls} <= {"connect", "getsockname"}
        assert sockets.socket.call_args.args[1] is sockets.SOCK_DGRAM
        return found

    return find


@pytest.mark.parametrize("default", [WIFI, None])
@pytest.mark.parametrize(
    "name", ["VMware Network Adapter VMnet1", "VirtualBox Host-Only Network", "bridge100", "vEthernet (WSL)", "docker0"]
)
def test_wifi_comes_before_a_virtual_adapter(addresses, name, default):
    networks = {"lo": "127.0.0.1", "unplugged": "10.0.0.1", name: "192.168.56.1", "Wi-Fi": WIFI}
    assert addresses(networks, default) == [WIFI, "192.168.56.1"]


def test_the_default_route_decides_unless_it_is_a_vpn(addresses):
    networks = {"Ethernet 2": "192.168.56.1", "utun3": "10.8.0.2", "vEthernet (External)": WIFI}
    assert addresses(networks, WIFI)[0] == WIFI
    assert addresses(networks, "10.8.0.2")[-1] == "10.8.0.2"


def test_the_terminal_gets_a_code_and_every_link(capsys):
    announce(LINKS)
    text = capsys.readouterr().out
    assert "█" in text
    assert all(link in text for link in LINKS)
