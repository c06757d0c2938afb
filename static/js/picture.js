// @ts-check
// A card as a picture for print: the plot under its title, and above its legend and the set-up.

/** @import {Look} from "voterdash/look.js" */

const PRINT_PIXELS = 2400 // 8 inches at 300 dpi
const MARGIN = 12
const SWATCH = 22
const SUBSCRIPT = "\0"
/** @type {Record<string, number[]>} */
const DASHES = {dashed: [5, 3], dotted: [2, 2]}

/**
 * Pixels to each CSS pixel, for a card's plot to be fit for print.
 * @param {HTMLElement} card
 */
export function printRatio(card) {
  return Math.max(2, Math.ceil(PRINT_PIXELS / (card.querySelector(".plot")?.clientWidth || PRINT_PIXELS)))
}

/**
 * @param {HTMLElement} card
 * @param {HTMLCanvasElement} plot painted at `printRatio(card)`
 * @param {Look} look
 * @param {string} setup
 */
export function picture(card, plot, look, setup) {
  const ratio = printRatio(card)
  const [width, height, line] = [plot.width / ratio, plot.height / ratio, 1.6 * parseFloat(look.font.size)]
  const canvas = document.createElement("canvas")
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"))
  const font = `${look.font.size} ${look.font.family}`
  const title = ["h2", ".note", ".influential"].map((part) => textOf(card.querySelector(part))).filter(Boolean).join(" · ")
  /** @type {HTMLElement[]} */
  const entries = [...card.querySelectorAll(":is(header, figcaption) .legend li")].filter((item) => item instanceof HTMLElement).filter((item) => item.offsetParent)

  // The canvas's size must be known before anything is painted, so the text is placed first.
  let baseline = 0.2 * line
  /**
   * Sets pieces side by side, in as many lines as they need.
   * @param {string[]} texts
   * @param {string} style
   */
  function flow(texts, style, extra = 0) {
    pen.font = style
    let x = Infinity
    return texts.map((text) => {
      const room = write(pen, text) + extra
      if (x + room > width - MARGIN) [x, baseline] = [MARGIN, baseline + line]
      x += room
      return {text, x: x - room, y: baseline}
    })
  }
  const heading = flow(words(title), `600 ${font}`)
  const top = baseline + 0.3 * line
  baseline = top + height
  const legend = flow(entries.map(textOf), font, SWATCH + 14)
  const footing = flow(words(setup), font)

  Object.assign(canvas, {width: plot.width, height: Math.ceil((baseline + 0.7 * line) * ratio)})
  pen.fillStyle = look.color("card")
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.drawImage(plot, 0, Math.round(top * ratio))
  pen.scale(ratio, ratio)
  Object.assign(pen, {font: `600 ${font}`, fillStyle: look.color("ink")})
  for (const {text, x, y} of heading) write(pen, text, x, y)
  pen.font = font
  legend.forEach(({text, x, y}, index) => {
    const {dataset, firstElementChild} = entries[index]
    write(pen, text, x + SWATCH + 4, y)
    if (dataset.color) drawSwatch(pen, firstElementChild?.className ?? "", look.color(dataset.color), x, y - 0.22 * line)
  })
  pen.fillStyle = look.color("muted")
  for (const {text, x, y} of footing) write(pen, text, x, y)
  return canvas
}

/**
 * The pieces between which a line may break.
 * @param {string} text
 */
function words(text) {
  return text.match(/\S+ = \S+ ?|\S+ ?/g) ?? []
}

/**
 * An element's text, with a mark on either side of each subscript.
 * @param {Node | null} node
 * @returns {string}
 */
function textOf(node) {
  if (!(node instanceof Element)) return node?.textContent ?? ""
  const text = [...node.childNodes].map(textOf).join("")
  return node.tagName === "SUB" ? SUBSCRIPT + text + SUBSCRIPT : text
}

/**
 * Returns the width of the text. Without a place, it only measures.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 */
function write(pen, text, x = NaN, y = NaN) {
  let width = 0
  text.split(SUBSCRIPT).forEach((piece, index) => {
    const [scale, drop] = index % 2 ? [0.75, 3] : [1, 0]
    pen.save()
    pen.scale(scale, scale)
    pen.fillText(piece, (x + width) / scale, (y + drop) / scale)
    pen.restore()
    width += scale * pen.measureText(piece).width
  })
  return width
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} style
 * @param {string} color
 * @param {number} x
 * @param {number} y
 */
function drawSwatch(pen, style, color, x, y) {
  const lineWidth = {area: 10, solid: 10, points: 6, line: 2.4, thin: 1.1}[style] ?? 1.6
  const [from, to] = style === "points" ? [SWATCH - 6, SWATCH - 5.9] : [0, SWATCH]
  pen.save()
  Object.assign(pen, {lineWidth, strokeStyle: color, globalAlpha: style === "area" ? 0.22 : 1})
  pen.lineCap = style === "points" ? "round" : "butt"
  pen.setLineDash(DASHES[style] ?? [])
  pen.beginPath()
  pen.moveTo(x + from, y)
  pen.lineTo(x + to, y)
  pen.stroke()
  pen.restore()
}
