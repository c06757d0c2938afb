// @ts-check
// The conversation of link.js over a plain websocket.
import {Link} from "voterdash/link.js"
import {Socket} from "voterdash/socket.js"

/** @import {Handlers} from "voterdash/player.js" */

/**
 * @param {Handlers} handlers
 * @param {{rejoins: boolean}} options only a session that outlasts its page can be rejoined
 */
export function steer(handlers, {rejoins}) {
  const socket = new Socket({
    onOpen: () => link.beginAgain(),
    onMessage: (frame) => link.receive(frame),
    onClose: () => {
      if (!rejoins) return link.lose()
      handlers.onLost(true)
      socket.reopenSoon()
    },
  })
  const link = new Link({send: socket.send.bind(socket), listen: () => socket.open()}, handlers)
  addEventListener("pagehide", () => socket.close())
  addEventListener("pageshow", ({persisted}) => persisted && location.reload())
  return link
}
