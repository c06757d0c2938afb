// @ts-check
// A card that paints on a canvas of its own, without Bokeh.

export class CanvasCard {
  canvas = document.createElement("canvas")

  /** @param {HTMLElement} card */
  constructor(card) {
    card.querySelector("[data-slot]")?.append(this.canvas)
    new ResizeObserver(() => this.draw()).observe(this.canvas)
  }

  /**
   * Paints the picture, in CSS pixels from the top left.
   * @param {CanvasRenderingContext2D} _pen
   * @param {number} _width
   * @param {number} _height
   */
  drawOn(_pen, _width, _height) {}

  draw(canvas = this.canvas, ratio = devicePixelRatio) {
    const {clientWidth: width, clientHeight: height} = this.canvas
    const size = {width: Math.round(width * ratio), height: Math.round(height * ratio)}
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size)
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"))
    pen.setTransform(ratio, 0, 0, ratio, 0, 0)
    pen.clearRect(0, 0, width, height)
    this.drawOn(pen, width, height)
  }

  rescale() {
    this.draw()
  }

  /** @param {number} ratio */
  paint(ratio) {
    const canvas = document.createElement("canvas")
    this.draw(canvas, ratio)
    return canvas
  }
}
