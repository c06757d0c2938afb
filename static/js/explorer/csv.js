// @ts-check
// The explorer's curves as a table, with the columns of the served page's. See voterdash/dashboard/export.py.
import {correlationChart, fittedLength} from "voterdash/explorer/charts.js"
import {show} from "voterdash/explorer/setup.js"

/** @import {Run} from "voterdash/explorer/run.js" */

/** @param {Run} run */
export function toCsv(run) {
  const {declared, setup, simulation, prediction, distances} = run
  const {columns, constants, exact, approximation} = declared.csv
  const {annealed} = prediction
  const [history, {t, measured, theory}] = [run.history(), run.correlations[run.correlations.length - 1]]
  const plotted = correlationChart(run, null, false).series
  const theory_is = annealed && (prediction.isQuenched ? approximation : exact)
  /** @type {Record<string, unknown>[]} */
  const rows = [
    ...history.map((sample) => ({quantity: "n_a", t: sample.t, value: sample.mean, theory: annealed && annealed.disagreement([1], sample.t)[0] / 2, theory_is})),
    ...history.map((sample) => ({quantity: "n_a_displayed_run", t: sample.t, value: sample.shown})),
    ...distances.map((r, index) => ({quantity: "correlation", t, r, value: measured[index], theory: theory?.[index], theory_is})),
    ...plotted.flatMap(({label, x, y}) => x.map((r, index) => ({quantity: `Correlation: ${label}`, t: simulation.t, r, value: y[index]}))),
  ]
  const xi = fittedLength(run)
  if (xi) rows.push({quantity: "xi", t: simulation.t, value: xi})
  const values = Object.fromEntries([...declared.parameters, "seed"].map((name) => [name, show(setup, name)]))
  const shared = {...constants, ...values, displayed_run: setup.run, note: setup.theory ? prediction.whyNone : ""}
  const lines = rows.map((row) => columns.map((name = "") => asCell({...shared, ...row}[name])))
  return `\ufeff${[columns, ...lines].map((cells) => cells.join(",")).join("\n")}\n`
}

/** @param {unknown} value */
function asCell(value) {
  const text = Number.isNaN(value) ? "" : String(value ?? "")
  return text.includes(",") ? `"${text}"` : text
}
