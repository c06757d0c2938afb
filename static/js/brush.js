// Turns a drag with mouse or finger into strokes.

const BRUSH_SHARE = 1 / 50 // of the sites in view

/** `view()` gives {first, count, L}; `siteAt(event)` gives the site under the pointer, or null. */
export function attachBrush(surface, link, run, view, siteAt) {
  let last = null
  let stretch = null // what has been covered since the last stroke went out
  let drags = 0

  function cover(event) {
    let site = siteAt(event)
    if (site === null) return
    const {first, count, L} = view()
    const onRing = surface.closest(".ring") && count === L
    if (onRing && last !== null) site += L * Math.round((last - site) / L) // the short way round
    const reach = Math.floor((count * BRUSH_SHARE) / 2)
    const covered = (stretch ??= [])
    covered.push(last ?? site, site)
    last = site
    link.offer(`paint ${run} ${drags}`, () => {
      let [low, high] = [Math.min(...covered) - reach, Math.max(...covered) + reach]
      if (!onRing) [low, high] = [Math.max(low, first), Math.min(high, first + count - 1)]
      if (stretch === covered) stretch = null
      return ["paint", run, low, high - low + 1]
    })
  }

  surface.addEventListener("pointerdown", (event) => {
    surface.setPointerCapture(event.pointerId)
    last = stretch = null
    drags++
    cover(event)
  })
  surface.addEventListener("pointermove", (event) => {
    if (surface.hasPointerCapture(event.pointerId)) cover(event)
  })
}
