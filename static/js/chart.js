// Fills a chart's four layers from the series in a frame. See voterdash/plots/chart.py.
import {setText} from "voterdash/bindings.js"
import {toFloats} from "voterdash/bits.js"
import {frameSize, onFrameResize} from "voterdash/internals.js"
import {readChart} from "voterdash/values.js"

const STROKES = {
  line: [2.4, []],
  thin: [1.1, []],
  dashed: [1.6, [7, 4]],
  dotted: [1.6, [2, 3]],
  mark: [1, [2, 3]],
}

export class ChartCard {
  constructor(card, {look, plots}) {
    Object.assign(this, {card, look, plots, series: []})
    this.resetButton = card.querySelector("[data-reset]")
  }

  receive(chart) {
    this.series = chart.series.map((series, index) => (series ? joinTail(decodeSeries(series), this.series[index]) : this.series[index]))
    if (chart.subject !== this.chart?.subject) this.zoomed = false
    this.chart = chart
  }

  attach(figure) {
    this.figure = figure
    onFrameResize(figure, () => this.look.fitLabel(figure))
    for (const range of [figure.x_range, figure.y_range]) {
      range.change.connect(() => {
        if (!this.framing) this.zoomed = true
        this.resetButton.hidden = !this.zoomed
      })
    }
  }

  resetZoom() {
    this.zoomed = false
    this.frame()
  }

  zoomTo(...ranges) {
    ;[this.figure.x_range, this.figure.y_range].forEach((range, axis) => range.setv({start: ranges[axis][0], end: ranges[axis][1]}))
  }

  read(pointer) {
    const rulers = this.plots.rulersAround(this.figure, pointer)
    const reading = rulers && readChart(this.series, this.chart.x.label, rulers, pointer)
    return reading && {...reading, top: rulers.y.to, bottom: rulers.y.from}
  }

  paint(ratio) {
    return this.plots.paint(this.figure, ratio)
  }

  draw() {
    const {look} = this
    const areas = {xs: [], ys: [], color: []}
    const lines = {xs: [], ys: [], color: [], width: [], dash: []}
    const points = {x: [], y: [], color: [], size: []}
    const labels = {x: [], y: [], text: [], color: [], dx: [], dy: [], align: [], baseline: []}
    for (const series of this.series) {
      const {style, x, error} = series
      const color = look.color(series.color)
      const y = series.y.map((value) => this.drawable(value))
      const addLine = (xs, ys, [width, dash]) => addRow(lines, {xs, ys, color, width: width * look.weight, dash})
      if (style === "area") {
        if (x.length) addRow(areas, {xs: [[x]], ys: [[y]], color})
      } else if (style === "points") {
        x.forEach((_, i) => addRow(points, {x: x[i], y: y[i], color, size: 3 + 2.5 * look.weight}))
        if (error) addLine(...this.errorBars(series), STROKES.thin)
      } else {
        for (let row = 0; row < y.length; row += x.length) addLine(x, y.subarray(row, row + x.length), STROKES[style])
      }
      if (style === "mark") {
        const place = x[0] < x[1] || y[0] > y[1] ? {dx: 5, dy: 4, align: "left", baseline: "top"} : {dx: -5, dy: -4, align: "right", baseline: "bottom"}
        addRow(labels, {x: x[0], y: y[0], text: series.label, color, ...this.keptInside(place, x[0], series.label)})
      }
    }
    const layers = this.figure.renderers
    ;[areas, lines, points, labels].forEach((data, index) => { layers[index].data_source.data = data })
    layers[3].glyph.setv({text_font_size: look.font.size, text_font: look.font.family, background_fill_color: look.color("card")})
    this.frame()
    this.showLegend()
  }

  /** A label that would be cut at the plot's side moves inwards. */
  keptInside(place, x, text) {
    const {look, chart} = this
    const {width} = frameSize(this.figure)
    if (this.zoomed || !width) return place
    const scale = chart.x.log ? Math.log : Number
    const anchor = (width * (scale(x) - scale(chart.x.low))) / (scale(chart.x.high) - scale(chart.x.low))
    look.pen.font = `${look.font.size} ${look.font.family}`
    const length = look.pen.measureText(text).width
    const left = anchor + place.dx - (place.align === "right" ? length : 0)
    return {...place, dx: place.dx + Math.max(2, Math.min(left, width - length - 2)) - left}
  }

  /** A log axis has no zero: a curve that reaches it leaves through the bottom. */
  drawable(value) {
    const {log, low} = this.chart.y
    return !log ? value : value < 0 ? NaN : Math.max(value, low / 1000)
  }

  errorBars({x, y, error}) {
    const ends = [...y].flatMap((value, i) => [Math.max(value - error[i], 0), value + error[i], NaN])
    return [[...x].flatMap((value) => [value, value, NaN]), ends.map((value) => this.drawable(value))]
  }

  frame() {
    const {figure, chart} = this
    this.framing = true
    for (const [axis, range, drawn] of [[chart.x, figure.x_range, figure.below[0]], [chart.y, figure.y_range, figure.left[0]]]) {
      drawn.axis_label = axis.label.replace(" n_A", "")
      if (!this.zoomed) range.setv({start: axis.low, end: axis.high})
    }
    this.framing = false
    this.look.fitLabel(figure)
    this.resetButton.hidden = !this.zoomed
  }

  showLegend() {
    const entries = new Map(this.series.filter(({label, style}) => label && style !== "mark").map((each) => [each.label, each]))
    const summary = [...entries.values()].map(({label, color, style}) => label + color + style).join()
    if (summary === this.legend) return
    this.legend = summary
    this.card.querySelector(".legend").replaceChildren(...[...entries.values()].map(legendEntry))
  }
}

function decodeSeries(series) {
  return {...series, x: toFloats(series.x), y: toFloats(series.y), error: series.error && toFloats(series.error)}
}

/** See voterdash/dashboard/transport/tails.py. */
function joinTail(series, before) {
  if (!series.keep) return series
  const join = (name) => {
    const lines = before[name].length / before.x.length
    const joined = new Float32Array(lines * series.keep + series[name].length)
    for (let line = 0, added = series.x.length; line < lines; line++) {
      const [from, to] = [line * before.x.length, line * (series.keep + added)]
      joined.set(before[name].subarray(from, from + series.keep), to)
      joined.set(series[name].subarray(line * added, (line + 1) * added), to + series.keep)
    }
    return joined
  }
  return {...series, x: join("x"), y: join("y")}
}

function addRow(columns, row) {
  for (const name in row) columns[name].push(row[name])
}

function legendEntry({label, color, style}) {
  const [item, swatch] = ["li", "i"].map((tag) => document.createElement(tag))
  setText(item, label)
  item.dataset.color = color
  swatch.className = style
  swatch.style.color = `var(--${color})`
  item.prepend(swatch)
  return item
}
