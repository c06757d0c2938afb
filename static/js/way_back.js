// @ts-check
// A student's own run, in the explorer or on /app: the way back to the lecture, and a call when a vote opens.
import {Socket} from "voterdash/socket.js"

/**
 * @param {import("voterdash/main.js").App} app
 * @param {() => void} [onNews] is called when a vote opens or closes
 */
export function showWayBack(app, onNews) {
  app.root.classList.add("beside-lecture")
  /** @param {{voting: boolean}} news */
  const onMessage = (news) => {
    const isNew = news.voting !== Boolean(app.values.voting)
    app.show(news)
    if (isNew) onNews?.()
  }
  const socket = new Socket({onOpen: () => {}, onMessage, onClose: () => socket.reopenSoon()}, "try")
  socket.open()
}
