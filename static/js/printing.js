// @ts-check
// Paper gets still pictures of the plots, in the light theme. A live plot cannot follow a printer's layout in time.
import {printRatio} from "voterdash/picture.js"

/** @import {Look} from "voterdash/look.js" */
/** @typedef {{figure?: unknown, draw(): void, paint(ratio: number): HTMLCanvasElement}} Card */

/**
 * @param {HTMLElement} root
 * @param {Map<string, Card>} cards
 * @param {Look} look
 * @param {() => void} restyle returns the page to its own theme
 * @param {AbortSignal} signal ends with the page
 */
export function attachPrinting(root, cards, look, restyle, signal) {
  const shown = () => [...cards].flatMap(([name, card]) => {
    const element = root.querySelector(`[data-card=${name}]`)
    const isDrawn = card.figure || element?.querySelector("[data-slot] canvas")
    return element instanceof HTMLElement && element.offsetWidth && isDrawn ? [{element, card}] : []
  })
  const steps = [
    () => {
      root.dataset.theme = "light"
      look.known.clear()
      for (const {card} of shown()) if (card.figure) look.dress(card.figure)
    },
    () => {
      for (const {card} of shown()) card.draw()
    },
    () => {
      for (const {element, card} of shown()) {
        element.querySelector(".still")?.replaceChildren(card.paint(printRatio(element)))
      }
    },
  ]
  // A listener for each step, because Bokeh takes in changes only between them.
  for (const step of steps) addEventListener("beforeprint", step, {signal})
  addEventListener("afterprint", () => {
    for (const still of root.querySelectorAll(".still")) still.replaceChildren()
    restyle()
  }, {signal})
}
