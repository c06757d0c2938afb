// @ts-check
// A click or a tap on a point of a sweep's trend runs that point live. See voterdash/dashboard/views/experiments.py.
import {attachClick} from "voterdash/exploring.js"

/** @import {App} from "voterdash/main.js" */
/** @import {Series} from "voterdash/values.js" */

const REACH = 24 // pixels

/** @param {App} app */
export function attachPointPicker(app) {
  const surface = /** @type {HTMLElement} */ (app.root.querySelector("[data-card=inset] .plot"))
  attachClick(surface, () => app.cards.get("inset").zoomed, (pointer) => {
    const card = app.cards.get("inset")
    const rulers = card?.figure && app.plots.rulersAround(card.figure, pointer)
    if (!rulers) return null
    /** @type {Series[]} */
    const groups = card.series.filter((/** @type {Series} */ each) => each.style === "points" && /^c\d$/.test(each.color))
    const points = groups.flatMap(({x, y, color}) => [...x].map((value, index) => ({
      group: Number(color.slice(1)), // a group has the colour of its number
      value,
      gap: Math.hypot(rulers.x.pixel(value) - pointer.x, rulers.y.pixel(y[index]) - pointer.y),
    })))
    const [nearest] = points.filter(({gap}) => gap < REACH).sort((a, b) => a.gap - b.gap)
    return nearest ? () => app.link.send("pick_point", nearest.group, nearest.value) : null
  })
}
