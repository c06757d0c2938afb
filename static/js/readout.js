// @ts-check
// Shows the values under the pointer, or where a finger tapped.
import {setText} from "voterdash/bindings.js"

/** @import {Point} from "voterdash/zoom.js" */
/**
 * Places are in the coordinates of pointer events. `y` puts a dot on the plot, and `x` a guide line.
 * @typedef {{label: string, text: string, color: string, style: string, y?: number}} Row
 * @typedef {{heading: string, rows: Row[], hint?: string, x?: number, top?: number, bottom?: number}} Reading
 */

const GAP = 14 // between the pointer and the box
const TAP_SLACK = 10

export class Readout {
  /**
   * @param {HTMLElement} surface
   * @param {(pointer: Point) => Reading | null} read
   * @param {AbortSignal} signal ends with the page
   */
  constructor(surface, read, signal) {
    this.surface = surface
    this.read = read
    /** @type {Point | null} from the surface's corner, so that it scrolls along */
    this.place = null
    this.layer = element("div", "readout")
    surface.append(this.layer)

    let pressed = {x: 0, y: 0}
    surface.addEventListener("pointermove", (event) => {
      if (event.pointerType !== "touch") this.moveTo(event.buttons ? null : event)
    })
    surface.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.moveTo(null)
    })
    surface.addEventListener("pointerup", (event) => {
      const isTap = event.isPrimary && Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) < TAP_SLACK
      if (isTap && !surface.querySelector(".brush")?.clientWidth) this.moveTo(event)
    })
    document.addEventListener("pointerdown", (event) => {
      pressed = event.isPrimary ? {x: event.clientX, y: event.clientY} : {x: NaN, y: NaN}
      this.moveTo(null)
    }, {capture: true, signal})
  }

  /** @param {{clientX: number, clientY: number} | null} event */
  moveTo(event) {
    if (!event && !this.place) return
    const {left, top} = this.surface.getBoundingClientRect()
    this.place = event && {x: event.clientX - left, y: event.clientY - top}
    if (event) this.refresh()
    else this.layer.replaceChildren()
  }

  /** Follows the data, and costs nothing while nobody points. */
  refresh() {
    if (!this.place) return
    const area = this.surface.getBoundingClientRect()
    const reading = this.read({x: this.place.x + area.left, y: this.place.y + area.top})
    this.layer.replaceChildren()
    if (!reading) return
    const box = valuesBox(reading)
    this.layer.append(...marks(reading, area), box)

    const {x, y} = this.place
    const left = x + GAP + box.offsetWidth <= area.width ? x + GAP : x - GAP - box.offsetWidth
    // Without room on either side, it goes above or below, and never over the place itself.
    const clear = y - GAP - box.offsetHeight >= 0 ? y - GAP - box.offsetHeight : y + GAP
    const level = Math.max(0, Math.min(y - box.offsetHeight / 2, area.height - box.offsetHeight))
    put(box, Math.max(0, left), left < 0 ? clear : level)
  }
}

/** @param {Reading} reading */
function valuesBox({heading, rows, hint}) {
  const box = element("div", "box")
  const list = element("ul", "legend")
  box.setAttribute("role", "tooltip")
  box.append(element("b", "", heading), list)
  for (const {label, text, color, style} of rows) {
    const [item, swatch] = [element("li", ""), element("i", style)]
    swatch.style.color = color.startsWith("rgb") ? color : `var(--${color})`
    item.append(swatch, element("span", "", label), " ", element("b", "", text))
    list.append(item)
  }
  if (hint) box.append(element("small", "", hint))
  return box
}

/**
 * @param {Reading} reading
 * @param {DOMRect} area
 */
function marks({x, top = 0, bottom = 0, rows}, area) {
  if (x === undefined) return []
  const guide = put(element("i", "guide"), x - area.left, top - area.top)
  guide.style.height = `${bottom - top}px`
  const dots = rows.flatMap(({y = NaN, color}) => {
    if (!(top <= y && y <= bottom)) return []
    const dot = put(element("i", "dot"), x - area.left, y - area.top)
    dot.style.color = `var(--${color})`
    return [dot]
  })
  return [guide, ...dots]
}

/**
 * @param {string} tag
 * @param {string} className
 */
function element(tag, className, text = "") {
  const made = Object.assign(document.createElement(tag), {className})
  if (text) setText(made, text)
  return made
}

/**
 * @param {HTMLElement} part
 * @param {number} left
 * @param {number} top
 */
function put(part, left, top) {
  Object.assign(part.style, {left: `${left}px`, top: `${top}px`})
  return part
}

/**
 * A site's opinion, as a row of a reading.
 * @param {number} isUp
 * @returns {Row}
 */
export function opinionRow(isUp) {
  return {label: "opinion", text: isUp ? "+1" : "−1", color: isUp ? "up" : "down", style: "solid"}
}
