// @ts-check
// The time slider, and picking a run by its walk. See voterdash/dashboard/views/exploring.py.

/** @import {App} from "voterdash/main.js" */
/** @import {Values} from "voterdash/player.js" */

const CLICK_SLACK = 6 // pixels; a longer way is a drag that zooms
const DOUBLE_CLICK_MS = 300

/** Its scale is log(1 + t), as the run's own story is, from the start to the furthest time that has been reached. */
export class TimeSlider {
  /** @param {App} app */
  constructor({root, link}) {
    this.row = /** @type {HTMLElement} */ (root.querySelector(".rewind"))
    this.input = /** @type {HTMLInputElement} */ (this.row.querySelector("input"))
    this.progress = /** @type {HTMLProgressElement} */ (this.row.querySelector("progress"))
    this.link = link
    this.stops = Number(this.input.max)
    this.end = 0
    this.held = false

    this.input.addEventListener("pointerdown", () => { this.held = true })
    for (const type of ["pointerup", "pointercancel", "change", "blur"]) {
      this.input.addEventListener(type, () => { this.held = false })
    }
    this.input.addEventListener("input", () => {
      const t = this.timeAt(this.input.valueAsNumber)
      this.fill()
      link.offer("go_to", () => ["go_to", String(t)])
    })
  }

  /** @param {Values} values */
  show(values) {
    const {moment = "0", furthest, jumping, jump_share = 0, L} = values
    if (jumping && this.progress.value !== jump_share) this.progress.value = jump_share
    if (this.held || jumping || !this.link.caughtUp) return
    const t = Number(moment)
    this.end = Number(furthest || moment)
    if (this.input.disabled !== !this.end) this.input.disabled = !this.end
    this.input.setAttribute("aria-valuetext", `t = ${moment}`)
    // Several stops can round to one update. The arrow keys must get past them.
    if (this.end && Math.abs(this.timeAt(this.input.valueAsNumber) - t) * L <= 0.75) return
    const stop = this.end ? Math.round((this.stops * Math.log1p(t)) / Math.log1p(this.end)) : 0
    if (stop === this.input.valueAsNumber) return
    this.input.valueAsNumber = stop
    this.fill()
  }

  /** @param {number} stop */
  timeAt(stop) {
    if (stop === this.stops) return this.end
    return Math.min(this.end, Number(Math.expm1((stop / this.stops) * Math.log1p(this.end)).toPrecision(3)))
  }

  fill() {
    this.input.style.setProperty("--filled", `${(100 * this.input.valueAsNumber) / this.stops}%`)
  }
}

/**
 * A click on the plot of all walks displays the nearest one's run.
 * @param {App} app
 */
export function attachWalkPicker(app) {
  const surface = /** @type {HTMLElement} */ (app.root.querySelector("[data-card=fan] .plot"))
  attachClick(surface, () => app.cards.get("fan").zoomed, ({x, y}) => {
    const card = app.cards.get("fan")
    const rulers = card && app.plots.rulersAround(card.figure, {x, y})
    if (!rulers) return null
    const [t, m] = [rulers.x.value(x), rulers.y.value(y)]
    return () => app.link.send("pick_walk", t, m, rulers.x.value(x + 1) - t, rulers.y.value(y - 1) - m)
  })
}

/**
 * A click or a tap on a plot, which is neither a drag nor half of the double click that zooms out.
 * @param {HTMLElement} surface
 * @param {() => boolean} isZoomed
 * @param {(pointer: {x: number, y: number}) => (() => void) | null} prepare gives what is to be done there
 */
export function attachClick(surface, isZoomed, prepare) {
  let pressed = {x: NaN, y: NaN}
  let waiting = 0
  surface.addEventListener("pointerdown", ({clientX, clientY, isPrimary}) => {
    pressed = isPrimary ? {x: clientX, y: clientY} : {x: NaN, y: NaN}
  }, {capture: true})
  surface.addEventListener("dblclick", () => clearTimeout(waiting))
  surface.addEventListener("pointerup", ({clientX: x, clientY: y, button}) => {
    const act = !button && Math.hypot(x - pressed.x, y - pressed.y) < CLICK_SLACK && prepare({x, y})
    if (!act) return
    clearTimeout(waiting)
    waiting = setTimeout(act, isZoomed() ? DOUBLE_CLICK_MS : 0)
  }, {capture: true})
}
