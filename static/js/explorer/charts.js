// @ts-check
// The explorer's charts. Their layers, axes and words are those of voterdash/plots/live_vocabulary.py and live_cases.py.
import {capitalized, choose, fill, fixed, mean, plain, range} from "voterdash/explorer/numbers.js"
import {Profile} from "voterdash/explorer/profile.js"
import {hasRun, WORD} from "voterdash/explorer/simulation.js"
import {whatUpsets} from "voterdash/explorer/status.js"

/** @import {Correlation, Run} from "voterdash/explorer/run.js" */
/** @import {Scene} from "voterdash/explorer/status.js" */
/** @typedef {{style: string, color: string, label: string, x: number[], y: number[]}} Series Several lines may share an x. */
/** @typedef {{x: any, y: any, series: Series[], note: string}} Chart */
/** @typedef {Record<"activity" | "connected" | "raw", Series>} Ghost The curves of the run before this one. */

/**
 * @param {Run} run
 * @param {string} name of a declared layer
 * @param {[number[], number[]]} points
 * @param {...string} values for its label
 * @returns {Series}
 */
function layer(run, name, [x, y], ...values) {
  const [style, color, label] = run.declared.layers[name]
  return {style, color, label: fill(label, ...values), x, y}
}

/** @type {(run: Run, points: [number[], number[]]) => Series} */
const theoryLine = (run, points) => layer(run, run.prediction.isExact ? "exact" : "approximation", points)

/**
 * @param {Run} run
 * @param {string} difference from the next run, in words
 * @returns {Ghost}
 */
export function ghostOf(run, difference) {
  run.sampleCorrelation()
  const [history, {measured}] = [run.history(), profilesOf(run, run.correlations)]
  const faint = (x = [0], y = [0]) => layer(run, "before", [x, y], difference)
  const activity = faint(history.map(({t}) => t), history.map((sample) => sample.mean))
  return {activity, connected: faint(measured.r, measured.connected), raw: faint(measured.r, measured.raw)}
}

/**
 * @param {Scene} scene
 * @param {Ghost | null} ghost
 * @returns {Chart}
 */
export function activityChart({runs, names}, ghost) {
  const [run, {x, y}] = [runs[0], activityAxes(runs, ghost)]
  const {says} = run.declared
  const series = ghost ? [ghost.activity] : []
  for (const [index, each] of runs.entries()) {
    const history = each.history()
    const [times, sparse] = [history.map(({t}) => t), history.filter((_, at) => at % 3 === 0 || at === history.length - 1)]
    const means = layer(each, "mean", [times, history.map((sample) => sample.mean)])
    const back = [...sparse].reverse()
    const spread = layer(each, "spread", [[...sparse, ...back].map(({t}) => t), [...sparse.map(({low}) => low), ...back.map(({high}) => high)]])
    series.push(...(names[index] ? [{...means, color: `c${index}`, label: names[index]}] : [spread, layer(each, "displayed", [times, history.map(({shown}) => shown)]), means]))
  }
  for (const each of runs.filter(({prediction}) => prediction.theory)) {
    const {t, n_a} = each.prediction.curve
    const line = theoryLine(each, [t.filter((time) => time <= (each.paintedAt[0] ?? Infinity)), n_a])
    line.y = n_a.slice(0, line.x.length)
    if (String(line.y) !== String(series.at(-1)?.y)) series.push(line) // drawn twice, its dashes would close up
  }
  series.push(...runs.flatMap((each, index) => marks(each, x, y, names[index] ? index : -1)), ...brushMarks(run, y))
  const reasons = runs.map(({setup, prediction}) => (setup.theory ? prediction.whyNone : ""))
  const each = reasons.map((reason, index) => reason && `${names[index]}: ${reason[0].toLowerCase()}${reason.slice(1)}`).filter(Boolean).join(" ")
  const note = new Set(reasons).size === 1 ? reasons[0] : each
  return {x, y, series, note: note || (run.theory && !run.prediction.isExact && runs.length === 1 ? says.gap : "")}
}

/**
 * Axes that are wide enough for the whole story from the start, so that they stand still.
 * @param {Run[]} runs
 * @param {Ghost | null} ghost
 */
function activityAxes(runs, ghost) {
  const {time, active_bonds} = runs[0].declared.axes
  const now = Math.max(1, ...runs.map(({simulation}) => simulation.t))
  const reached = 10 ** Math.ceil(Math.log10(now))
  let latest = Math.max(time.high, ...runs.map(({prediction}) => 10 * prediction.orderingTime))
  let low = Math.min(active_bonds.low, ...runs.map(({prediction, setup: {L}}) => (prediction.hasScales ? (0.002 * L) / prediction.orderingTime : Math.min(0.001, 1 / L))))
  const soon = Math.max(1e4, 10 * reached)
  if (runs.length > 1 && latest > soon) [latest, low] = [soon, Math.max(low, 0.2 / Math.sqrt(soon))] // an end that far off would dwarf their gap
  return {x: {...time, high: Math.max(now > latest ? reached : latest, 1.5 * (ghost?.activity.x.at(-1) ?? 0))}, y: {...active_bonds, low}}
}

/**
 * The relaxation time and the plateau. A mark's label is at its first point, which is chosen to be clear of the curves.
 * @param {Run} run
 * @param {any} x
 * @param {any} y
 * @param {number} index among two runs, or −1 for a run on its own
 */
function marks(run, x, y, index) {
  const [{isExact, plateau}, tau] = [run.prediction, run.theory?.tau ?? NaN]
  const [whose, inset] = [isExact ? "" : run.declared.says.annealed, (y.high / y.low) ** (0.1 * Math.max(index, 0))]
  const time = layer(run, "relaxation", [[tau, tau], tau ** 2 > x.low * x.high ? [y.low * inset, y.high] : [y.high / inset, y.low]], whose, plain(tau))
  const times = tau >= x.low && tau <= x.high ? [{...time, label: `${time.label} ${isExact ? scopeOf(run) : ""}`.trim()}] : []
  if (index >= 0) return isExact ? times.map((mark) => ({...mark, color: `c${index}`, label: `τ = ${plain(tau)}`})) : []
  return run.theory && plateau ? [...times, layer(run, "plateau", [isExact ? [x.low, x.high] : [x.high, x.low], [plateau, plateau]], whose, plain(plateau))] : times
}

/**
 * A vertical line at each moment of painting. The strokes of one drag merge into one.
 * @param {Run} run
 * @param {any} y
 */
function brushMarks(run, y) {
  const times = [...new Map(run.paintedAt.map((t) => [Math.floor(20 * Math.log(Math.max(t, 0.1))), Math.max(t, 0.1)])).values()]
  return times.length ? [layer(run, "painted", [times.flatMap((t) => [t, t, t]), times.flatMap(() => [y.low, y.high, NaN])])] : []
}

/**
 * @param {Scene} scene
 * @param {Ghost | null} ghost
 * @param {boolean} isRaw
 * @returns {Chart}
 */
export function correlationChart({runs, names}, ghost, isRaw) {
  const [{axes}, column] = [runs[0].declared, isRaw ? /** @type {const} */ ("raw") : /** @type {const} */ ("connected")]
  const [measurements, theories, readings] = [ghost ? [ghost[column]] : [], /** @type {Series[]} */ ([]), /** @type {string[]} */ ([])]
  for (const [index, run] of runs.entries()) {
    const [name, color, samples] = [names[index], `c${index}`, isRaw ? run.correlations.slice(-1) : run.correlations]
    const [{measured, theory}, {decay, words, limit}] = [profilesOf(run, samples), readLength(run, name)]
    const points = layer(run, samples.length > 1 ? "averaged" : "points", [measured.r, measured[column]])
    measurements.push({...points, color, label: name || points.label})
    if (decay && !isRaw) {
      const ends = [decay.points[0], decay.points[decay.points.length - 1]]
      const fit = layer(run, "fit", [ends, ends.map((r) => decay.amplitude * Math.exp(-r / decay.xi))])
      measurements.push({...fit, color, label: name ? "" : fit.label})
    }
    if (theory) theories.push(theoryLine(run, [theory.r, theory[column]]))
    if (limit && !isRaw && !name) theories.push(layer(run, "limit", [measured.r, run.prediction.stationary(measured.r)]))
    if (words) readings.push(name ? `${name}: ${words}` : capitalized(words))
  }
  const series = [...measurements, ...theories]
  const high = 1.02 * Math.max(...series.flatMap((each) => each.x))
  const lowest = Math.min(...series.flatMap((each) => each.y.map((value) => value || 0)))
  const linear = {...axes[column], log: false, low: [-0.25, -0.5, -1.05].find((low) => low < lowest) ?? -2, high: 1.08}
  if (runs.some(({kind}) => kind.has_ring_formulas)) return {x: {...axes.distance, high}, y: runs.some(isContrarian) ? linear : axes[column], series, note: readings.join(" · ")}
  const note = [...new Set(runs.map(remarkOf))].filter(Boolean).map(capitalized).join(" · ")
  return {x: {...axes.along_links, high: high + 0.2}, y: linear, series, note}
}

/** @type {(run: Run) => string} Words that tie a value to what the run has drawn by chance. */
const scopeOf = ({declared: {says}, simulation: {network, zealotOpinions}}) => (network.isQuenched ? says.on_this_graph : zealotOpinions.length ? says.with_these_zealots : "")

/** @type {(run: Run) => string} */
const remarkOf = ({kind, counter, declared}) => (counter.isSampled ? declared.says.sampled_pairs : kind.correlation_remark)

/** @type {(run: Run) => boolean} */
const isContrarian = ({simulation: {engine, rule}}) => !rule.finalOpinions.length && engine.kernels.is_contrarian(rule.program, rule.degrees[0])

/**
 * The mean C(r) of some samples, and that of the theory at the same times.
 * @param {Run} run
 * @param {Correlation[]} samples
 */
function profilesOf({simulation}, samples) {
  const {distances} = samples[0]
  const profile = (rows = [[0]]) => new Profile(simulation, distances, distances.map((_, index) => mean(rows.map((row) => row[index]))))
  return {measured: profile(samples.map(({measured}) => measured)), theory: samples.every(({theory}) => theory) ? profile(samples.map(({theory = []}) => theory)) : null}
}

/**
 * The fitted exponential if it means something, what to say of it, and whether to draw the limit that C(r) grows to.
 * @param {Run} run
 * @param {string} name beside a rival, which leaves room for few words
 */
export function readLength(run, name = "") {
  const {declared: {says, cases, sizes}, setup, simulation, prediction} = run
  if (!run.kind.has_ring_formulas) return {words: remarkOf(run) || (name && says.along_links)}
  const {measured, theory} = profilesOf(run, run.correlations)
  const [decay, exact] = [measured.fit(measured.scatter), prediction.isExact ? theory?.fit(0) : undefined]
  const xi = run.theory && sizes.shortest_ring * prediction.xi <= setup.L && prediction.xi ? plain(prediction.xi) : ""
  const sameFit = exact && theory?.fit(0, measured.signal()).xi
  const [hasZealots, isEarly] = [simulation.zealotOpinions.length, simulation.t < run.settlingTime]
  const facts = {
    ...{brief: name, coarsens: !(setup.p || setup.noise || hasZealots || whatUpsets(run)), early: isEarly && !run.finished},
    where: name ? "" : scopeOf(run),
    ...{predicted_xi: prediction.isExact && xi, annealed_xi: !prediction.isExact && xi, fitted_xi: decay.xi && plain(decay.xi), exact_xi: sameFit && plain(sameFit)},
    ...{exact: Boolean(exact), exact_is_faint: exact && !exact.points.length, exact_is_bent: exact && !(exact.bend <= sizes.most_bend)},
    ...{few_runs: range(WORD).filter((each) => hasRun(simulation.undecided, each)).length < sizes.fewest_runs, bent: decay.bend > sizes.most_bend},
  }
  const beside = choose(cases.PREDICTED_LENGTH, facts)
  const [obstacle, limit] = [choose(cases.WHY_NO_LENGTH, {...facts, beside}), Boolean(facts.predicted_xi) && isEarly]
  return obstacle ? {words: obstacle, limit} : {decay, words: choose(cases.LENGTH, {...facts, beside}), limit}
}

/**
 * Every run's magnetization over time.
 * @param {Run} run
 * @returns {Chart}
 */
export function fanChart(run) {
  const [{declared: {axes, says}, simulation, setup, shown, prediction: {theory}}, walks] = [run, run.walks()]
  const [t, now, y] = [walks.map(({updates}) => updates / setup.L), walks[walks.length - 1].m, axes.magnetization]
  const walkOf = (each = 0) => walks.map(({m}) => m[each])
  const layerOf = (each = 0) => (hasRun(simulation.undecided, each) ? "undecided" : now[each] > 0 ? "won_up" : "won_down")
  const bundles = ["undecided", "won_up", "won_down"].map((name) => layer(run, name, [t, range(WORD).filter((each) => layerOf(each) === name).flatMap(walkOf)]))
  const series = [...bundles.filter((bundle) => bundle.y.length), layer(run, "walk", [t, walkOf(shown)]), layer(run, "mean", [t, walks.map(({m}) => mean(m))])]
  const x = timeSoFar(run)
  const times = range(101).map((step) => (step / 100) * Math.min(x.high, run.paintedAt[0] ?? Infinity))
  if (theory) series.push(theoryLine(run, [times, times.map(theory.magnetization)]))
  return {x, y, series: [...series, ...brushMarks(run, y)], note: fill(says.displayed_run, shown + 1)}
}

/**
 * The distribution of the magnetization over all runs, in the later half of the time.
 * @param {Run} run
 * @returns {Chart}
 */
export function histogramChart(run) {
  const [{declared: {axes, sizes}, simulation: {engine}, setup: {L}}, walks] = [run, run.walks()]
  const edges = range(Math.min(L + 1, sizes.bins) + 1).map((index) => engine.kernels.bin_edge(L, index))
  const [values, counts] = [walks.slice(walks.length >> 1).flatMap(({m}) => m), edges.slice(1).fill(0)]
  for (const m of values) counts[edges.findIndex((edge) => edge > m) - 1]++
  const density = counts.map((count, bin) => count / values.length / (edges[bin + 1] - edges[bin]))
  const outline = layer(run, "later_half", [edges.flatMap((edge) => [edge, edge]), [0, ...density.flatMap((height) => [height, height]), 0]])
  const y = {...axes.density, high: roundedUp(Math.max(1.05 * Math.max(...density), 1.5))}
  return {x: axes.magnetization, y, series: [{...outline, style: "area", label: ""}, outline], note: ""}
}

/**
 * The share of runs that have reached no lasting consensus, over time.
 * @param {Run} run
 * @returns {Chart}
 */
export function undecidedChart(run) {
  const {declared: {axes}, simulation} = run
  const ends = range(WORD).map((each) => simulation.consensusTime(each)).filter(Number.isFinite).sort((a, b) => a - b)
  const shares = range(ends.length + 1).map((count) => 1 - count / WORD)
  const steps = layer(run, "share_undecided", [[0, ...ends.flatMap((t) => [t, t]), simulation.t], shares.flatMap((share) => [share, share])])
  return {x: timeSoFar(run), y: axes.share_of_runs, series: [steps], note: `${fixed(100 * shares[ends.length], 0)}%`}
}

/** @type {(run: Run) => any} */
const timeSoFar = ({declared: {axes}, simulation: {t}}) => ({...axes.time, log: false, low: 0, high: roundedUp(Math.max(t, 4))})

/** @type {(value: number) => number} The end of a linear axis, which moves in few steps. */
const roundedUp = (value) => 1.5 ** Math.ceil(Math.log(value) / Math.log(1.5))
