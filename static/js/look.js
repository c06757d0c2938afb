// Canvases cannot read CSS, so this hands them the colours and sizes of the current theme.
import {frameSize} from "voterdash/internals.js"

const LABEL_OVERHANG = 10 // how much longer than its axis a label can be before it is clipped

export class Look {
  constructor(root) {
    this.root = root
    this.known = new Map()
    this.pen = document.createElement("canvas").getContext("2d")
  }

  color(name) {
    if (!this.known.has(name)) this.known.set(name, getComputedStyle(this.root).getPropertyValue(`--${name}`).trim())
    return this.known.get(name)
  }

  /** How much thicker lines are than normal. */
  get weight() {
    return Number(this.color("weight"))
  }

  get font() {
    return {size: this.color("plot-font-size"), family: this.color("plot-font")}
  }

  /** Shrinks the label of a vertical axis that is too short for it. */
  fitLabel(figure) {
    const [{size, family}, [axis], {height}] = [this.font, figure.left, frameSize(figure)]
    if (!height) return
    this.pen.font = `${size} ${family}`
    const share = Math.min(1, (height + LABEL_OVERHANG) / this.pen.measureText(axis.axis_label).width)
    axis.axis_label_text_font_size = `${Math.max(7, Math.floor(share * parseFloat(size)))}px`
  }

  dress(figure) {
    const [card, muted, line] = ["card", "muted", "line"].map((name) => this.color(name))
    const {size, family} = this.font
    figure.setv({
      background_fill_color: card,
      border_fill_color: card,
      outline_line_color: line,
      min_border_left: Math.round(5.6 * parseFloat(size)),
    })
    for (const grid of figure.center) grid.setv({grid_line_color: this.color("grid")})
    for (const axis of [...figure.left, ...figure.below]) {
      axis.setv({axis_line_color: line, major_tick_line_color: muted, major_tick_in: 0, major_tick_out: 4, axis_label_standoff: 2})
      if (axis.minor_tick_line_color) axis.setv({minor_tick_line_color: line, minor_tick_out: 3})
      for (const part of ["axis_label", "major_label"]) {
        axis.setv({[`${part}_text_color`]: muted, [`${part}_text_font_size`]: size, [`${part}_text_font`]: family})
      }
    }
    // On a touch screen a drag must scroll the page.
    figure.toolbar.tools[0].active = !matchMedia("(pointer: coarse)").matches
  }
}
