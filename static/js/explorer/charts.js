// @ts-check
// The explorer's two charts. Their layers, axes and words are those of voterdash/plots/live_vocabulary.py.
import {clauses, fill, mean, plain, range} from "voterdash/explorer/numbers.js"
import {Profile} from "voterdash/explorer/profile.js"
import {WORD} from "voterdash/explorer/simulation.js"

/** @import {Run} from "voterdash/explorer/run.js" */
/** @typedef {{style: string, color: string, label: string, x: number[], y: number[]}} Series */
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

/**
 * @param {Run} run
 * @param {string} difference from the next run, in words
 * @returns {Ghost}
 */
export function ghostOf(run, difference) {
  const [history, {measured}] = [run.history(), profilesOf(run, run.correlations)]
  const faint = (x = [0], y = [0]) => layer(run, "before", [x, y], difference)
  const activity = faint(history.map(({t}) => t), history.map((sample) => sample.mean))
  return {activity, connected: faint(measured.r, measured.connected), raw: faint(measured.r, measured.raw)}
}

/**
 * @param {Run} run
 * @param {Ghost | null} ghost
 * @returns {Chart}
 */
export function activityChart(run, ghost) {
  const {says, axes} = run.declared
  const {annealed, curve, isQuenched, orderingTime, hasScales, whyNone} = run.prediction
  const [history, now, {L}] = [run.history(), run.simulation.t, run.setup]
  const latest = Math.max(100, 10 * orderingTime)
  const x = {...axes.time, high: Math.max(now > latest ? 10 ** Math.ceil(Math.log10(now)) : latest, 1.5 * (ghost?.activity.x.at(-1) ?? 0))}
  const y = {...axes.active_bonds, low: Math.min(0.01, hasScales ? (0.002 * L) / orderingTime : Math.min(0.001, 1 / L))}
  const sparse = history.filter((_, index) => index % 3 === 0 || index === history.length - 1)
  const [times, back] = [history.map(({t}) => t), [...sparse].reverse()]
  const series = [
    ...(ghost ? [ghost.activity] : []),
    layer(run, "spread", [[...sparse, ...back].map(({t}) => t), [...sparse.map(({low}) => low), ...back.map(({high}) => high)]]),
    layer(run, "displayed", [times, history.map(({shown}) => shown)]),
    layer(run, "mean", [times, history.map((sample) => sample.mean)]),
  ]
  if (!annealed) return {x, y, series, note: run.setup.theory ? whyNone : ""}
  const {tau, plateau} = annealed
  const whose = isQuenched ? says.annealed : ""
  series.push(layer(run, isQuenched ? "approximation" : "exact", [curve.t, curve.n_a]))
  // A mark's label is at its first point, which is chosen to be clear of the curves.
  if (tau >= x.low && tau <= x.high) series.push(layer(run, "relaxation", [[tau, tau], tau ** 2 > x.low * x.high ? [y.low, y.high] : [y.high, y.low]], whose, plain(tau)))
  if (plateau) series.push(layer(run, "plateau", [isQuenched ? [x.high, x.low] : [x.low, x.high], [plateau, plateau]], whose, plain(plateau)))
  return {x, y, series, note: isQuenched ? says.gap : ""}
}

/**
 * @param {Run} run
 * @param {Ghost | null} ghost
 * @param {boolean} isRaw
 * @returns {Chart}
 */
export function correlationChart(run, ghost, isRaw) {
  const {says, axes, fit} = run.declared
  const {annealed, isQuenched, settlingTime} = run.prediction
  const steady = profilesOf(run, run.correlations)
  const shown = isRaw ? profilesOf(run, run.correlations.slice(-1)) : steady
  const [column, {r}] = [isRaw ? /** @type {const} */ ("raw") : /** @type {const} */ ("connected"), shown.measured]
  const isSettled = run.simulation.t >= settlingTime
  const xi = annealed?.xi && fit.shortest_ring * annealed.xi <= run.setup.L ? plain(annealed.xi) : ""
  const {decay, words} = readLength(run, steady, isSettled, xi)
  const series = [...(ghost ? [ghost[column]] : []), layer(run, !isRaw && run.correlations.length > 1 ? "averaged" : "points", [r, shown.measured[column]])]
  if (decay && !isRaw) series.push(layer(run, "fit", [decay.ends, decay.heights]))
  if (shown.theory) series.push(layer(run, isQuenched ? "approximation" : "exact", [r, shown.theory[column]]))
  if (annealed && xi && !isRaw && !isSettled && !isQuenched) series.push(layer(run, "limit", [r, annealed.limit(r)]))
  const x = {...axes.distance, high: 1.02 * Math.max(...series.flatMap((each) => each.x))}
  const note = clauses(words, isSettled && xi && fill(isQuenched ? says.annealed_length : says.predicted_length, xi))
  return {x, y: axes[column], series, note: note.charAt(0).toUpperCase() + note.slice(1)}
}

/**
 * The ξ that the chart of C(r) names, if it names one.
 * @param {Run} run
 */
export function fittedLength(run) {
  return readLength(run, profilesOf(run, run.correlations), run.simulation.t >= run.prediction.settlingTime, "").decay?.xi
}

/**
 * The mean C(r) of some samples, and that of the theory at the same times.
 * @param {Run} run
 * @param {Run["correlations"]} samples
 */
function profilesOf({declared, setup, distances}, samples) {
  const profile = (rows = [[0]]) => new Profile(declared.fit, setup, distances, distances.map((_, index) => mean(rows.map((row) => row[index]))))
  return {measured: profile(samples.map(({measured}) => measured)), theory: samples[0].theory && profile(samples.map(({theory = []}) => theory))}
}

/**
 * The fitted exponential, if it means something, and what to say of it.
 * @param {Run} run
 * @param {ReturnType<typeof profilesOf>} profiles
 * @param {boolean} isSettled
 * @param {string} xi of the annealed ring, if that is on show
 */
function readLength({declared: {says, fit}, setup, simulation, prediction}, {measured, theory}, isSettled, xi) {
  const exact = prediction.isQuenched ? undefined : theory
  if (!(setup.p || setup.noise || simulation.contacts.zealots.length)) return {words: says.not_exponential}
  if (!isSettled && !simulation.finished) return {words: exact && xi ? fill(says.growing, xi) : says.taking_shape}
  if (exact && !exact.fit(0)?.isExponential) return {words: exact.signal().length ? says.not_exponential : says.too_little_signal}
  if (range(WORD).filter((run) => Number.isNaN(simulation.consensusTime(run))).length < fit.fewest_runs) return {words: says.too_few_runs}
  const decay = measured.fit(measured.scatter)
  if (!decay) return {words: says.too_little_signal}
  return exact || decay.isExponential ? {decay, words: fill(says.fitted_length, plain(decay.xi))} : {words: says.not_exponential}
}
