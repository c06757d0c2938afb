// @ts-check
// Zooming with the wheel or with two fingers. One finger, and the wheel where the page can scroll, are left to the page.

/** @import {Ruler, Rulers} from "voterdash/internals.js" */
/** @typedef {[start: number, end: number]} Range */
/** @typedef {{x: number, y: number}} Point */

const WHEEL_PIXELS_PER_DOUBLING = 400
const PINCH_GAIN = 5 // a trackpad's pinch arrives as Ctrl and the wheel, in small steps
const WHEEL_UNITS = [1, 30, 300] // pixels, by the event's deltaMode

/**
 * @param {HTMLElement} surface
 * @param {() => Rulers | null} rulers
 * @param {(x: Range, y: Range) => void} zoomTo
 * @param {() => boolean} wheelScrolls whether a bare wheel has a page to scroll
 */
export function attachZoom(surface, rulers, zoomTo, wheelScrolls) {
  /**
   * Magnifies about `from`, and carries what was there to `to`.
   * @param {Point} from
   * @param {Point} to
   * @param {number} factor
   */
  function magnify(from, to, factor) {
    const axes = rulers()
    if (!axes) return
    const ranges = [magnified(axes.x, from.x, to.x, factor), magnified(axes.y, from.y, to.y, factor)]
    if (ranges.every(isDrawable)) zoomTo(ranges[0], ranges[1])
  }

  surface.addEventListener("wheel", (event) => {
    const insists = event.ctrlKey || event.metaKey
    if (!insists && wheelScrolls()) return
    event.preventDefault()
    const pixels = event.deltaY * WHEEL_UNITS[event.deltaMode]
    const gain = insists && Math.abs(pixels) < 25 ? PINCH_GAIN : 1
    const at = {x: event.clientX, y: event.clientY}
    magnify(at, at, 2 ** ((-gain * pixels) / WHEEL_PIXELS_PER_DOUBLING))
  }, {passive: false})

  /** @type {ReturnType<typeof gripOf>} */
  let grip = null
  /** @param {TouchEvent} event */
  function touched(event) {
    const before = grip
    grip = gripOf(event.touches)
    if (!grip) return
    if (event.cancelable) event.preventDefault()
    if (before && event.type === "touchmove") magnify(before, grip, grip.spread / before.spread)
  }
  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend", "touchcancel"])) {
    surface.addEventListener(type, touched, {passive: false})
  }
}

/**
 * The middle of two fingers, and how far apart they are.
 * @param {TouchList} touches
 */
function gripOf(touches) {
  if (touches.length !== 2) return null
  const [a, b] = [touches[0], touches[1]]
  const spread = Math.max(1, Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY))
  return {x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2, spread}
}

/**
 * @param {Ruler} ruler
 * @param {number} from
 * @param {number} to
 * @param {number} factor
 * @returns {Range}
 */
function magnified(ruler, from, to, factor) {
  return [ruler.value(from + (ruler.from - to) / factor), ruler.value(from + (ruler.to - to) / factor)]
}

/**
 * Series travel in single precision, and an axis cannot be ticked beyond these limits.
 * @param {Range} range
 */
function isDrawable([start, end]) {
  const size = Math.max(Math.abs(start), Math.abs(end))
  return size < 1e20 && end - start > Math.max(1e-5 * size, 1e-20)
}
