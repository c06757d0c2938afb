// The browser's side of the conversation in voterdash/dashboard/transport/connection.py.

const EARLY_MS = 12
const SILENCE_MS = 15000
const KERNEL_SILENCE_MS = 5000 // nothing else tells a notebook's page that its kernel is gone

export class Link {
  canTrace = true

  /** `channel` carries the messages: it has `send(message)`, and `listen(link)` to call `receive` and `lose`. */
  constructor(channel, {onFrame, onLost}) {
    Object.assign(this, {channel, onFrame, onLost})
    this.sent = this.heard = this.latest = this.acknowledgedAt = 0
    this.waiting = new Map()
    channel.listen(this)
    this.resume = () => this.acknowledge()
    document.addEventListener("visibilitychange", this.resume)
    this.greet()
  }

  /** The server has answered every intent, so its values are not older than what the user did. */
  get caughtUp() {
    return this.heard >= this.sent && this.waiting.size === 0
  }

  send(action, ...details) {
    this.flush()
    this.post({do: action, with: details, number: ++this.sent})
  }

  /** For drags: while the server is busy with one intent, only the latest of each `key` is kept. */
  offer(key, intent) {
    this.waiting.set(key, intent)
    if (this.heard >= this.sent) this.flush()
  }

  /** On a new connection, where the numbers start again. */
  beginAgain() {
    this.sent = this.heard = this.latest = 0
    this.waiting.clear()
    this.post({do: "hello"})
  }

  lose() {
    this.stop()
    this.onLost(true)
  }

  stop() {
    this.stopped = true
    clearTimeout(this.watchdog)
    document.removeEventListener("visibilitychange", this.resume)
  }

  greet() {
    if (this.latest || this.stopped) return
    this.post({do: "hello"})
    setTimeout(() => this.greet(), 3000) // a notebook's channel may not have been open yet
  }

  flush() {
    const intents = [...this.waiting.values()]
    this.waiting.clear()
    for (const intent of intents) this.send(...intent())
  }

  post(message, expectAnswer = true) {
    if (this.stopped) return
    if (expectAnswer) this.watchdog ??= setTimeout(() => this.onLost(true), this.channel.inNotebook ? KERNEL_SILENCE_MS : SILENCE_MS)
    this.channel.send(message)
  }

  receive(frame) {
    clearTimeout(this.watchdog)
    Object.assign(this, {watchdog: null, latest: frame.number, heard: frame.heard, resting: frame.resting || frame.unasked, owed: true})
    this.onLost(false)
    // An animation frame can only come a little late, so aim a little early.
    const delay = this.acknowledgedAt + 1000 * frame.wait - EARLY_MS - performance.now()
    // Ahead of the plots' own request, so that the server makes the next frame while this one is painted.
    if (delay <= 0) this.acknowledge()
    else setTimeout(this.resume, delay)
    this.onFrame(frame.values)
    if (this.heard >= this.sent) this.flush()
  }

  acknowledge() {
    requestAnimationFrame(() => {
      if (!this.owed || document.hidden) return
      Object.assign(this, {owed: false, acknowledgedAt: performance.now()})
      this.post({do: "ack", frame: this.latest}, !this.resting)
    })
  }
}
