// @ts-check
// The websocket that belongs to a page of the hall. See voterdash/serving/hall/sockets.py.

const FIRST_RETRY_MS = 500
const LONGEST_RETRY_MS = 4000

/**
 * @typedef {object} Listeners
 * @property {() => void} onOpen
 * @property {(message: any) => void} onMessage
 * @property {(event: CloseEvent) => void} onClose
 */

export class Socket {
  /**
   * @param {Listeners} listeners
   * @param {string} page the page whose socket it is, if that is not this one
   */
  constructor(listeners, page = location.pathname) {
    this.listeners = listeners
    this.url = new URL(`${page}/ws`, location.href).href.replace("http", "ws")
    /** @type {WebSocket | null} */
    this.socket = null
    this.retryMs = FIRST_RETRY_MS
    this.timer = 0
  }

  open() {
    this.close()
    const {onOpen, onMessage, onClose} = this.listeners
    const socket = new WebSocket(this.url)
    socket.onopen = onOpen
    socket.onclose = onClose
    socket.onmessage = ({data}) => {
      this.retryMs = FIRST_RETRY_MS
      if (typeof data === "string") onMessage(JSON.parse(data)) // the others are for the decompressor: see deflate.py
    }
    this.socket = socket
  }

  /** After a wait that grows, and is random so that a hall does not knock all at once. */
  reopenSoon() {
    this.close()
    this.timer = setTimeout(() => this.open(), this.retryMs * (0.5 + Math.random()))
    this.retryMs = Math.min(2 * this.retryMs, LONGEST_RETRY_MS)
  }

  close() {
    clearTimeout(this.timer)
    if (this.socket) Object.assign(this.socket, {onopen: null, onclose: null, onmessage: null}).close()
    this.socket = null
  }

  /**
   * It is dropped while there is no connection.
   * @param {object} message
   */
  send(message) {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message))
  }
}
