"""The page, which logs how its messages travel."""

import socket

import panel as pn

from voterdash.dashboard import Dashboard

page = Dashboard().__panel__()
answer = page.answer


def watched(message):
    (connection,) = pn.state.curdoc.session_context.session._subscribed_connections
    no_delay = connection._socket.ws_connection.stream.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    print("Nagle is", "off" if no_delay else "on", flush=True)
    return answer(message)


page.answer = watched
page._handle_msg = page._send_msg = lambda data: print("the long way", flush=True)
page.servable()
