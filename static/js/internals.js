// @ts-check
// Every use of a private part of BokehJS or of Panel's views. voterdash/dashboard/transport/internals.py has the
// server's, and tests/browser/test_internals.py checks that each is still in effect.

/** @typedef {any} Figure A Bokeh figure. */
/** @typedef {any} View A Bokeh view. */

/**
 * An axis on the screen. `from` and `to` are where its range starts and ends, in the coordinates of pointer events.
 * @typedef {{from: number, to: number, value(pixel: number): number, pixel(value: number): number}} Ruler
 */
/** @typedef {{x: Ruler, y: Ruler}} Rulers */

/** The plots of one page, as Bokeh has drawn them. */
export class Plots {
  /** @param {View} view the view of the page's component */
  constructor(view) {
    this.view = view
  }

  /** Newer Bokeh does not notice by itself when a plot's place changes size. */
  layOut() {
    this.view.compute_layout()
  }

  /**
   * The figure that a frame names for a slot, if it has arrived.
   * @param {HTMLElement} _slot
   * @param {string} id
   * @returns {Figure}
   */
  find(_slot, id) {
    return this.view.model.document.get_model_by_id(id)
  }

  /** @param {Figure} figure */
  isReady(figure) {
    return Boolean(this.viewOf(figure)?.el.isConnected)
  }

  /**
   * @param {Figure} figure
   * @returns {Rulers | null}
   */
  rulers(figure) {
    const view = this.viewOf(figure)
    if (!view) return null
    const {left, top} = view.el.getBoundingClientRect()
    return {x: ruler(view.frame.x_scale, left), y: ruler(view.frame.y_scale, top)}
  }

  /**
   * The rulers, if the point lies between the axes.
   * @param {Figure} figure
   * @param {{x: number, y: number}} point
   */
  rulersAround(figure, {x, y}) {
    const rulers = this.rulers(figure)
    return rulers && rulers.x.from <= x && x <= rulers.x.to && rulers.y.to <= y && y <= rulers.y.from ? rulers : null
  }

  /**
   * Paints the figure afresh, with `ratio` pixels to each CSS pixel. Bokeh's export only knows the screen's ratio.
   * @param {Figure} figure
   * @param {number} ratio
   * @returns {HTMLCanvasElement}
   */
  paint(figure, ratio) {
    const real = Object.getOwnPropertyDescriptor(window, "devicePixelRatio") ?? {}
    Object.defineProperty(window, "devicePixelRatio", {value: ratio, configurable: true})
    try {
      return this.viewOf(figure).export("png").canvas
    } finally {
      Object.defineProperty(window, "devicePixelRatio", real)
    }
  }

  /**
   * Readies a figure to be painted in every frame. Bokeh would ask the browser's styles about each line and label,
   * and would wait on a timer that makes it miss every other animation frame.
   * @param {Figure} figure
   */
  quicken(figure) {
    const view = this.viewOf(figure)
    for (const part of [view, ...view.renderer_views.values()]) {
      for (const visual of Object.values(part.visuals ?? {})) {
        if (visual._get_css_value) visual._get_css_value = () => ""
      }
    }
    Object.defineProperty(view, "base_font_size", {value: view.base_font_size}) // look.js gives all sizes in pixels
    /** @type {Promise<void> | null} */
    let painting = null
    const paint = async () => {
      await new Promise(requestAnimationFrame)
      painting = null
      if (!view.is_destroyed) view.repaint()
    }
    view.throttled_paint = () => (painting ??= paint())
  }

  /**
   * @protected
   * @param {Figure} figure
   * @returns {View}
   */
  viewOf(figure) {
    return figure && this.view.owner.find_one(figure)
  }
}

/** The plots of a plain page, which BokehJS builds from blueprints. */
export class EmbeddedPlots extends Plots {
  /** @param {Record<string, string>} blueprints each a figure as JSON, by the name that frames use */
  constructor(blueprints) {
    super(null)
    this.blueprints = blueprints
    /** @type {Map<HTMLElement, {name: string, view?: View}>} */
    this.slots = new Map()
    this.built = 0
  }

  layOut() {
    for (const {view} of this.slots.values()) view?.compute_layout()
  }

  /**
   * Starts to build the figure when it is first asked for.
   * @param {HTMLElement} slot
   * @param {string} name
   */
  find(slot, name) {
    const held = this.slots.get(slot)
    if (held?.name === name) return held.view?.model
    if (!held || held.view) this.build(slot, name, held?.view)
    return null
  }

  /**
   * @private
   * @param {HTMLElement} slot
   * @param {string} name
   * @param {View} replaced
   */
  async build(slot, name, replaced) {
    const {embed, version} = /** @type {any} */ (window).Bokeh
    const root = JSON.parse(this.blueprints[name].replaceAll('"id": "', `"id": "${++this.built}-`))
    this.slots.set(slot, {name})
    replaced?.model.document.clear()
    const views = await embed.embed_item({doc: {version, title: "", roots: [root]}, root_id: root.id}, slot)
    this.slots.set(slot, {name, view: views.get_by_id(root.id)})
  }

  /**
   * @protected
   * @param {Figure} figure
   */
  viewOf(figure) {
    return [...this.slots.values()].find(({view}) => view && view.model === figure)?.view
  }
}

/**
 * The size between the axes, which is 0 until the figure has been laid out.
 * @param {Figure} figure
 * @returns {{width: number, height: number}}
 */
export function frameSize(figure) {
  const {inner_width, inner_height} = figure.properties
  const [width, height] = [inner_width, inner_height].map((size) => (size.is_unset ? 0 : size.get_value()))
  return {width, height}
}

/**
 * Calls back after a layout that changed the size between the axes.
 * @param {Figure} figure
 * @param {() => void} callback
 */
export function onFrameResize(figure, callback) {
  for (const size of [figure.properties.inner_width, figure.properties.inner_height]) {
    size.change.connect(() => queueMicrotask(callback))
  }
}

/**
 * Bokeh's own class of RGBA arrays, taken from the placeholder image of a new figure.
 * @param {Figure} figure
 * @returns {new (length: number, shape: [number, number]) => Uint32Array}
 */
export function pixelArrayClass(figure) {
  return figure.renderers[0].data_source.data.image[0].constructor
}

/**
 * Sets a model's properties, and tells nobody.
 * @param {any} model
 * @param {Record<string, unknown>} values
 */
export function setSilently(model, values) {
  model.setv(values, {silent: true})
}

/**
 * @param {any} scale
 * @param {number} offset
 * @returns {Ruler}
 */
function ruler(scale, offset) {
  return {
    from: scale.target_range.start + offset,
    to: scale.target_range.end + offset,
    value: (pixel) => scale.invert(pixel - offset),
    pixel: (value) => scale.compute(value) + offset,
  }
}
