// @ts-check
// Frames from a file. See voterdash/dashboard/recording/web_page.py.
import {toBytes} from "voterdash/bits.js"
import {play, Source} from "voterdash/player.js"

/** @import {Handlers, Values} from "voterdash/player.js" */
/** @typedef {{moment: number, whole: boolean, values: Values}} Frame */
/** @typedef {"predict" | "watch" | "explain"} Stage */
/**
 * @typedef {object} Recorded
 * @property {string[]} tabs
 * @property {string} tab the one that opens
 * @property {number[]} times of the moments
 * @property {number} rate moments per second
 * @property {Record<string, string>} tracks packed, for the tabs that move
 * @property {Record<string, string>} static_tabs packed too, for those that do not
 * @property {Values} about
 * @property {{steps: Record<Stage, string[]>, tab: string, predict_frame: Values} | null} lesson
 */

/**
 * Where it cannot play, the still picture comes back with the reason. See static/templates/still.html.
 * @param {Recorded} data
 */
export async function start(data) {
  const still = /** @type {HTMLElement} */ (document.getElementById("still"))
  still.dataset.started = "true"
  try {
    if (!document.querySelector("style")?.sheet) throw new Error("the site's content policy forbids its inline styles")
    if (!window.DecompressionStream) throw new Error("it needs a newer browser, such as Firefox 113")
    const [tracks, staticTabs] = await Promise.all([data.tracks, data.static_tabs].map(unpackEach))
    const app = play((handlers) => new Recording(handlers, data, tracks, staticTabs), {role: "recording"})
    app.link.begin(app.root)
    still.remove()
  } catch (error) {
    const isOurs = error instanceof Error && error.name === "Error"
    still.getElementsByTagName("span")[0].textContent = isOurs ? error.message : `it failed to start (${error})`
    still.hidden = false
  }
}

/**
 * @param {Record<string, string>} packed
 * @returns {Promise<Record<string, Frame[]>>}
 */
async function unpackEach(packed) {
  return Object.fromEntries(await Promise.all(Object.entries(packed).map(async ([tab, text]) => [tab, await unpack(text)])))
}

/**
 * @param {string} text
 * @returns {Promise<Frame[]>}
 */
async function unpack(text) {
  const lines = await new Response(new Blob([toBytes(text)]).stream().pipeThrough(new DecompressionStream("deflate"))).text()
  return lines.trimEnd().split("\n").map((line) => JSON.parse(line))
}

class Recording extends Source {
  moment = 0
  playing = false
  /** @type {Stage | ""} */
  stage = ""
  choice = -1
  /** @type {{track: Frame[], index: number} | null} the frame on screen */
  shown = null
  animation = 0
  root = document.body
  /** @type {Values} the plain values on screen */
  known = {}

  /**
   * @param {Handlers} handlers
   * @param {Recorded} data
   * @param {Record<string, Frame[]>} tracks
   * @param {Record<string, Frame[]>} staticTabs
   */
  constructor(handlers, data, tracks, staticTabs) {
    super(handlers)
    this.data = data
    this.tracks = tracks
    this.staticTabs = staticTabs
    this.tab = data.tab
    this.last = data.times.length - 1
  }

  /** @param {HTMLElement} root */
  begin(root) {
    const {tabs, about, lesson, tab} = this.data
    this.root = root
    for (const button of root.querySelectorAll("button")) if (button.dataset.set === "tab" && !tabs.includes(button.value)) button.remove()
    this.handlers.onFrame({...about, ...lesson?.predict_frame, tab, theme: "auto", running: false, play: "Play"})
    if (lesson) return this.showStage("predict")
    this.seek(0)
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches)
  }

  /**
   * @param {string} action
   * @param {...any} details
   */
  send(action, ...details) {
    super.send(action, ...details)
    if (action === "set" && details[0] === "tab") this.showTab(details[1])
    if (action === "go_to") this.goTo(Number(details[0]))
    if (action === "predict") this.showStage("predict", Number(details[0]))
    if (action === "explain") this.showStage("explain")
    if (action === "toggle" || action === "run_lesson") this.toggle()
  }

  toggle() {
    if (this.stage === "predict") {
      this.showStage("watch")
      this.showTab(this.data.lesson?.tab ?? this.tab)
    }
    if (!this.playing && this.moment === this.last) this.seek(0)
    this.play(!this.playing)
  }

  /** @param {boolean} playing */
  play(playing) {
    this.playing = playing
    this.handlers.onFrame({running: playing, play: playing ? "Pause" : "Play"})
    cancelAnimationFrame(this.animation)
    let before = performance.now()
    const advance = () => {
      const now = performance.now()
      // Time stands still while the run is out of sight.
      const seconds = this.tab in this.tracks ? Math.min((now - before) / 1000, 0.5) : 0
      before = now
      this.seek(Math.min(this.moment + seconds * this.data.rate, this.last))
      if (this.moment === this.last) this.play(false)
      else this.animation = requestAnimationFrame(advance)
    }
    if (playing) this.animation = requestAnimationFrame(advance)
  }

  /** @param {number} t */
  goTo(t) {
    this.seek(this.data.times.filter((time) => time <= t).length - 1, t)
    this.play(false)
  }

  /**
   * @param {number} moment
   * @param {number} t for the slider, which must be able to rest between two moments
   */
  seek(moment, t = this.data.times[Math.floor(moment)]) {
    this.moment = moment
    const track = this.tracks[this.tab]
    if (!track) return
    const index = track.filter((frame) => frame.moment <= moment).length - 1
    const next = this.shown?.track === track && this.shown.index <= index ? this.shown.index + 1 : 0
    let first = index
    while (first > next && !track[first].whole) first--
    const slider = {moment: String(t), furthest: String(this.data.times[this.last])}
    const frames = [...track.slice(Math.max(first, next), index + 1).map(({values}) => values), slider].map((values) => this.changes(values))
    if (frames.some((values) => Object.keys(values).length)) this.handlers.onFrame(...frames)
    this.shown = {track, index}
  }

  /**
   * A whole frame repeats values that never change, and some of those would rearrange the page.
   * @param {Values} values
   */
  changes(values) {
    const changed = Object.fromEntries(Object.entries(values).filter(([key, value]) => key.includes(":") || this.known[key] !== value))
    Object.assign(this.known, changed)
    return changed
  }

  /** @param {string} tab */
  showTab(tab) {
    this.tab = tab
    this.shown = null
    this.handlers.onFrame({tab}, this.changes(this.staticTabs[tab]?.[0].values ?? {}))
    this.seek(this.moment)
  }

  /** @param {Stage} stage */
  showStage(stage, choice = this.choice) {
    Object.assign(this, {stage, choice})
    this.root.dataset.stage = stage
    this.handlers.onFrame({lesson: this.data.lesson?.steps[stage][choice + 1]})
  }
}
