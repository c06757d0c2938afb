// @ts-check
// The explorer: a source of frames that runs the model in the browser. See voterdash/dashboard/explorer/.
import {activityChart, correlationChart, fanChart, ghostOf, histogramChart, undecidedChart} from "voterdash/explorer/charts.js"
import {controlValues} from "voterdash/explorer/controls.js"
import {toCsv} from "voterdash/explorer/csv.js"
import {loadEngine} from "voterdash/explorer/engine.js"
import {chartValues, PictureSlot, RasterSlot} from "voterdash/explorer/frames.js"
import {clauses, fill, round} from "voterdash/explorer/numbers.js"
import {Run} from "voterdash/explorer/run.js"
import {PLACEMENTS, Refusal, SHAPING, Setups, STROKE_KEYS, show} from "voterdash/explorer/setup.js"
import {statusOf} from "voterdash/explorer/status.js"
import {discAround} from "voterdash/explorer/strokes.js"
import {countOf} from "voterdash/explorer/voters.js"
import {play, Source} from "voterdash/player.js"

/** @import {Ghost} from "voterdash/explorer/charts.js" */
/** @import {Engine, Signatures} from "voterdash/explorer/engine.js" */
/** @import {Declared, Setup} from "voterdash/explorer/setup.js" */
/** @import {Handlers, Values} from "voterdash/player.js" */
/** @typedef {{code: string, signatures: Signatures, declared: Declared, opening: string}} Built */

const WORK_MS = 8 // for the run, in each frame
const TRAVEL_MS = 40 // on the way to an address's moment, where arriving counts for more than smoothness
const LONGEST_FRAME_MS = 250 // a longer gap is a pause, as in a hidden tab
const ROWS_PER_SECOND = 40
const SINGLE_UPDATES = 30 // up to this speed, the eye follows each update
const FLAT_OUT = 2e8 // about so many updates a second
const SHORTEST_GHOST_MS = 1000 // the runs of a drag are not worth keeping

/**
 * Where it cannot run, the page's notice gives the reason.
 * @param {Built} built
 */
export async function start({code, signatures, declared, opening}) {
  const still = /** @type {HTMLElement} */ (document.getElementById("still"))
  still.dataset.started = "true"
  const engine = await loadEngine(code, signatures).catch(() => null)
  if (!engine || !document.querySelector("style")?.sheet) {
    still.getElementsByTagName("span")[0].textContent = engine ? declared.says.no_styles : declared.says.no_webassembly
    still.hidden = false
    return null
  }
  still.remove()
  const app = play((handlers) => new Explorer(handlers, engine, declared, opening), {role: "explorer", showsAddress: true})
  // A sandbox drops a download without a word, and a page cannot ask whether it is in one.
  app.root.addEventListener("click", ({target}) => {
    const saves = /** @type {Element} */ (target).closest("[data-png], [data-do=download_run]")
    if (saves && window !== top) app.link.send("tell", declared.says.framed_download)
  })
  return app
}

export class Explorer extends Source {
  fixedWindow = false
  /** The page that its address belongs to. */
  home = location.href.split(/[?#]/)[0]
  rasters = [new RasterSlot(), new RasterSlot()]
  pictures = [new PictureSlot(), new PictureSlot()]
  /** @type {Values} the plain values on screen */
  known = {}
  /** @type {Ghost | null} */
  ghost = null
  /** @type {Run[]} the displayed one, and its rival if there is one */
  runs = []
  /** @type {number | null} the time that new runs are to go to. They are set up in the next frame, so a drag has one for each */
  opening = 0
  /** @type {{setup: Setup, note: string} | null} the way back from a change that cleared what the viewer had made */
  undo = null
  animation = 0
  lastFrame = 0
  startedAt = 0
  turn = 0
  isStale = true

  /**
   * @param {Handlers} handlers
   * @param {Engine} engine
   * @param {Declared} declared
   * @param {string} opening the query that holds unless the address names a set-up
   */
  constructor(handlers, engine, declared, opening) {
    super(handlers)
    this.engine = engine
    this.declared = declared
    this.setups = new Setups(engine, declared)
    const [built, asked] = [opening, location.search].map((query) => this.setups.keysOf(query))
    const namesSetup = [...declared.parameters, "network"].some((name) => name in asked)
    const keys = {seed: newSeed(), ...(namesSetup ? {theory: built.theory ?? "1"} : built), ...asked}
    const {setup, problems} = this.setups.read(keys)
    this.setup = setup
    /** The size and shortcuts that were last chosen. A lattice or a fixed graph has its own, and must not replace them. */
    this.shape = {L: setup.L, p: this.setups.kind(setup).has_ring_formulas ? setup.p : this.setups.defaults.p, nu: setup.nu}
    this.message = problems.join(" ")
    this.playing = !("t" in keys || matchMedia("(prefers-reduced-motion: reduce)").matches)
    this.opening = setup.t
    this.wake()
  }

  /**
   * @param {string} action
   * @param {...any} details
   */
  send(action, ...details) {
    if (action !== "window") this.message = ""
    try {
      this.intents()[action]?.(...details)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      this.message = error.message
    }
    this.isStale = true
    this.caughtUp = false
    this.wake()
  }

  /** @returns {Record<string, (...details: any[]) => void>} */
  intents() {
    const {setups, setup} = this
    const {seed, theme, projector, embed, theory, tab} = setup
    return {
      set: (name, text) => this.set(name, text),
      auto: (isOn) => this.set("speed", isOn === "1" ? "auto" : this.known.speed),
      new_seed: () => this.set("seed", newSeed()),
      side_by_side: () => this.set("versus", setup.versus ? "" : "topology"),
      place_zealots: (isOn) => this.set("brush", isOn === "1" ? "zealot_up" : "off"),
      defaults: () => {
        this.change({...setups.defaults, seed, theme, projector, embed, theory, tab})
        this.shape = {L: this.setup.L, p: this.setup.p, nu: this.setup.nu}
      },
      erase_strokes: () => this.change({...setup, strokes: [], rival_strokes: []}, true),
      undo: () => Object.assign(this, {setup: this.undo?.setup ?? setup, undo: null, opening: 0}),
      forget_undo: () => Object.assign(this, {undo: null}),
      tell: (message) => Object.assign(this, {message}),
      restart: () => Object.assign(this, {opening: 0}),
      toggle: () => this.toggle(),
      step: () => {
        this.playing = false
        for (const run of this.runs) run.target = Math.floor(run.target) + (this.followsUpdates ? 1 : run.setup.L)
      },
      paint: (index, first, count) => {
        const {L} = this.runs[index].setup
        const from = ((first % L) + L) % L
        this.paint(index, setup.brush, [[from, from + Math.min(count, L)]])
      },
      touch: (index, site) => this.touch(index, site),
      window: (index, first, count) => Object.assign(this.rasters[index], {first, count}),
      download_run: () => this.handlers.onFrame({"file:csv": {name: `voterdash-L${setup.L}-${setup.topology}-seed${seed}.csv`, text: toCsv(this.runs)}}),
    }
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  set(name, text) {
    const {setups, setup, shape} = this
    const movesOn = name === "topology" || name === "network"
    const ownShape = {...shape, p: this.declared.kinds[text]?.dimensions ? 0 : shape.p, update: setups.defaults.update}
    const changed = setups.changed(movesOn ? {...setup, ...ownShape} : setup, name, text)
    if (SHAPING.includes(name)) this.shape = {...shape, [name]: Reflect.get(changed, name)}
    this.change(changed, false, name)
  }

  /**
   * Takes over a set-up, and offers the way back if that clears something which the viewer has made.
   * @param {Setup} wanted
   * @param {boolean} restarts even if the runs are the same
   * @param {string} typed the parameter that was meant to change
   */
  change(wanted, restarts = false, typed = "") {
    const [before, {says}] = [this.setup, this.declared]
    const differs = (/** @type {string[]} */ ...names) => names.some((name) => show(wanted, name) !== show(before, name))
    const isAnother = differs(...this.declared.parameters, "network", "seed")
    const setup = {...wanted, ...(isAnother ? {strokes: []} : {}), ...(isAnother || differs("versus") ? {rival_strokes: []} : {})}
    try {
      this.setups.ofRuns(setup)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      setup.versus = ""
    }
    const lost = [
      ...PLACEMENTS.filter((name) => name !== typed && countOf(setup[name]) < countOf(before[name])).map((name) => `the chosen ${name}`),
      ...(STROKE_KEYS.some((key) => setup[key].length < before[key].length) ? ["the brush strokes"] : []),
      ...(setup.versus === wanted.versus ? [] : ["the second run"]),
    ]
    if (lost.length) this.undo = {setup: before, note: fill(says.cleared, lost.join(" and "))}
    this.setup = setup
    if (isAnother || restarts || differs("versus")) this.opening = 0
    else if (differs("run")) this.opening ??= this.runs[0].simulation.t // only the displayed run's rows are kept
  }

  /**
   * @param {number} index of the run
   * @param {string} brush
   * @param {number[][]} ranges
   */
  paint(index, brush, ranges) {
    const run = this.runs[index]
    if (brush === "off" || this.opening !== null) return
    if (this.runs.every(({finished, simulation}) => finished && !simulation.t)) this.playing = false // or it would set off in mid-stroke
    run.paint(brush, ranges)
    this.setup = {...this.setup, [STROKE_KEYS[index]]: run.strokes}
    if (!this.setups.address(this.setup).isWhole) this.message = this.declared.says.too_long
  }

  /**
   * The brush on one voter of a picture, or on a patch of a lattice. A zealot's own brush sets it free.
   * @param {number} index of the run
   * @param {number} site
   */
  touch(index, site) {
    const [{brush}, {simulation, shown}, {sizes}] = [this.setup, this.runs[index], this.declared]
    const {side} = simulation.network
    const isItsOwn = simulation.flags[site] && simulation.opinion(site, shown) === Number(brush.endsWith("up"))
    if (brush.startsWith("zealot")) this.paint(index, isItsOwn ? brush.replace("zealot_", "") : brush, [[site, site + 1]])
    else this.paint(index, brush, side ? discAround(site, side, Math.floor((Math.min(side, sizes.widest_lattice) * sizes.brush_share) / 2)) : [[site, site + 1]])
  }

  toggle() {
    const isOver = this.runs.every(({finished}) => finished)
    if (isOver) this.opening = 0
    for (const run of this.runs) Object.assign(run, {target: run.simulation.updates, journey: null})
    this.playing = isOver || !this.playing
  }

  get followsUpdates() {
    return Number(this.setup.speed) <= SINGLE_UPDATES
  }

  /** Units of time a second. Auto spends about ten seconds on each decade, until consensus is near. */
  get pace() {
    const {speed, L} = this.setup
    if (speed !== "auto") return speed === "max" ? Infinity : Number(speed) / L
    const t = Math.max(...this.runs.map(({simulation}) => simulation.t))
    const slowest = this.runs.map(({prediction, simulation}) => Math.max(prediction.orderingTime, !prediction.hasScales && simulation.finalOpinions.length ? Math.min(t, L) : 0))
    return Math.max(1, Math.min(0.27 * t, Math.max(...slowest) / 5))
  }

  /** A hidden tab gets no animation frames, and so rests. */
  wake() {
    this.animation ||= requestAnimationFrame((now) => this.frame(now))
  }

  /** @param {number} now */
  frame(now) {
    this.animation = 0
    if (this.opening !== null) this.setUp(now, this.opening)
    const {runs, pace, playing} = this
    const seconds = Math.min(now - (this.lastFrame || now), LONGEST_FRAME_MS) / 1000
    let isBusy = false
    for (const run of runs) {
      const [{simulation, setup: {L}}, workMs] = [run, (run.journey ? TRAVEL_MS : WORK_MS) / runs.length]
      const rate = Math.min(pace * L, FLAT_OUT)
      const isPlaying = playing && !run.journey
      if (isPlaying) run.target = Math.min(run.target + rate * seconds, simulation.updates + 1 + rate / 2)
      const pausedGap = run.target - simulation.updates <= L ? run.target - simulation.updates : run.target / this.declared.sizes.rows
      run.advance(Math.floor(run.target), isPlaying ? rate / ROWS_PER_SECOND : pausedGap, performance.now() + workMs)
      const isSolved = run.prediction.extend(performance.now() + workMs)
      isBusy ||= !isSolved || (!run.finished && (playing || simulation.updates < Math.floor(run.target)))
    }
    this.caughtUp = true
    this.show(this.draw(this.isStale || !isBusy))
    this.isStale = false
    this.lastFrame = isBusy ? now : 0
    if (isBusy) setTimeout(() => this.wake()) // after the plots have asked to be painted, or they would miss a frame
  }

  /**
   * @param {number} now
   * @param {number} t the time to go to
   */
  setUp(now, t) {
    const [[previous], {engine, declared, setups, setup}] = [this.runs, this]
    const isWorthKeeping = previous?.simulation.updates && (previous.finished || now - this.startedAt > SHORTEST_GHOST_MS)
    const difference = isWorthKeeping && setups.difference(previous.setup, setup)
    if (difference) this.ghost = ghostOf(previous, difference)
    if (setup.versus) this.ghost = null
    this.startedAt = now
    this.opening = null
    engine.clear()
    this.runs = setups.ofRuns(setup).map((each) => new Run(engine, declared, each))
    for (const run of t ? this.runs : []) run.travelTo(round(t * run.setup.L))
  }

  /**
   * The pictures are in every frame. The charts and the words take turns, unless all is to be drawn.
   * @param {boolean} isWhole
   */
  draw(isWhole) {
    const {setup, setups, runs, ghost} = this
    const scene = {runs, names: runs.length > 1 ? runs.map((run, index) => setups.difference(run.setup, runs[1 - index].setup) || setups.describe(run.setup, setups.essentials(run.setup))) : [""]}
    const subject = `${setups.describe(setup, this.declared.parameters)} ${setup.versus}`
    const [turn, isWalks] = [this.turn++ % 4, setup.tab === "magnetization"]
    const values = isWalks ? {} : this.opinions(scene.names)
    if (isWhole || turn === 0) Object.assign(values, isWalks ? chartValues("fan", fanChart(runs[0]), subject) : chartValues("activity", activityChart(scene, ghost), subject))
    if (isWhole || turn === 2) {
      for (const run of runs) run.sampleCorrelation()
      Object.assign(values, isWalks ? chartValues("histogram", histogramChart(runs[0]), subject) : chartValues("correlation", correlationChart(scene, ghost, setup.raw), subject))
    }
    if (isWalks && (isWhole || turn === 3)) Object.assign(values, chartValues("undecided", undecidedChart(runs[0]), subject))
    if (isWhole) Object.assign(values, controlValues(setups, setup))
    if (isWhole || turn === 1) Object.assign(values, statusOf(scene, this.followsUpdates, isWalks), this.transport())
    return values
  }

  /**
   * The rasters and the networks' pictures. Beside another run, a picture takes the raster's place.
   * @param {string[]} names
   * @returns {Values}
   */
  opinions(names) {
    const [{says, rules}, comparing, values] = [this.declared, this.setup.tab === "compare", {}]
    for (const [index, run] of this.runs.slice(0, comparing ? 2 : 1).entries()) {
      const [raster, graph, hasPicture] = [["raster", "rival"][index], ["graph", "rival_graph"][index], !run.kind.has_ring_formulas]
      const explanation = `${hasPicture ? "" : rules[run.setup.rule].deed} ${run.hasEnded ? says.raster_ended : says.raster}`.trim()
      if (hasPicture) Object.assign(values, this.pictures[index].values(graph, run), {[`${graph}_name`]: names[index]})
      if (!(hasPicture && comparing)) Object.assign(values, {[`raster:${raster}`]: this.rasters[index].part(run), [`${raster}_name`]: names[index] || explanation})
    }
    return values
  }

  /** The controls' values that change as the runs go on. */
  transport() {
    const [{setup, setups, runs}, {says}] = [this, this.declared]
    const running = this.playing && !runs.every(({finished}) => finished)
    return {
      running,
      play: running ? "Pause" : "Play",
      speed: setup.speed === "auto" ? String(Number(Math.min(this.pace * setup.L, 1e9).toPrecision(2))) : String(setup.speed),
      step_help: this.followsUpdates ? says.step_one : says.step_unit,
      setup: clauses(setups.describe(setup), runs[0].strokeCount && "painted"),
      moment: String(runs[0].simulation.t),
      message: this.message,
      undo_note: this.undo?.note ?? "",
    }
  }

  /**
   * Hands the player the cards, and those plain values that have changed.
   * @param {Values} values
   */
  show(values) {
    const changed = Object.entries(values).filter(([key, value]) => key.includes(":") || this.known[key] !== value)
    for (const [key, value] of changed) if (!key.includes(":")) this.known[key] = value
    this.handlers.onFrame(Object.fromEntries(changed))
  }
}

const newSeed = () => String(1 + Math.floor(Math.random() * 999999))
