// @ts-check
// The explorer's curves as a table, with the columns of the served page's. See voterdash/dashboard/export.py.
import {correlationChart, histogramChart, readLength} from "voterdash/explorer/charts.js"
import {mean} from "voterdash/explorer/numbers.js"
import {show} from "voterdash/explorer/setup.js"

/** @import {Run} from "voterdash/explorer/run.js" */

/** @param {Run[]} runs */
export function toCsv(runs) {
  const {columns} = runs[0].declared.csv
  const lines = runs.flatMap(rowsOf).map((row) => columns.map((name = "") => asCell(row[name])))
  return `\ufeff${[columns, ...lines].map((cells) => cells.join(",")).join("\n")}\n`
}

/**
 * @param {Run} run
 * @returns {Record<string, unknown>[]}
 */
function rowsOf(run) {
  run.sampleCorrelation()
  const {declared, setup, prediction, kind} = run
  const {constants, exact, approximation} = declared.csv
  const [history, {t, distances, measured, theory}] = [run.history(), run.correlations[run.correlations.length - 1]]
  const theoryAt = (time = 0) => (time <= (run.paintedAt[0] ?? Infinity) ? prediction.theory : null)
  const beside = (/** @type {number | undefined} */ value) => (value === undefined ? {} : {theory: value, theory_is: prediction.isExact ? exact : approximation})
  const [, histogram] = histogramChart(run).series
  const rows = [
    ...history.map((sample) => ({quantity: "n_a", t: sample.t, value: sample.mean, ...beside(theoryAt(sample.t)?.disagreement([1], sample.t).map((apart) => apart / 2)[0])})),
    ...history.map((sample) => ({quantity: "n_a_displayed_run", t: sample.t, value: sample.shown})),
    ...run.walks().map(({updates, m}) => ({quantity: "magnetization", t: updates / setup.L, value: mean(m), ...beside(theoryAt(updates / setup.L)?.magnetization(updates / setup.L))})),
    ...distances.map((r, index) => ({...(r < 0 ? {quantity: "correlation_of_any_pair"} : {quantity: "correlation", r}), t, value: measured[index], ...beside(theory?.[index])})),
    ...correlationChart({runs: [run], names: [""]}, null, false).series.flatMap(({label, x, y}) => x.map((r, index) => ({quantity: `Correlation: ${label}`, t, r, value: y[index]}))),
    ...histogram.x.map((x, index) => ({quantity: `Its distribution: ${histogram.label}`, t, x, value: histogram.y[index]})),
    {quantity: "xi", t, value: readLength(run).decay?.xi ?? NaN},
  ]
  const values = Object.fromEntries([...declared.parameters, "seed"].map((name) => [name, show(setup, name)]))
  const note = run.strokeCount ? declared.says.painted_run : setup.theory ? prediction.whyNone : ""
  return rows.filter(({value}) => !Number.isNaN(value)).map((row) => ({...constants, ...values, network: kind.digest, displayed_run: setup.run, note, ...row}))
}

/**
 * A text that a spreadsheet would take for a formula stays text.
 * @param {unknown} value
 */
function asCell(value) {
  const text = Number.isNaN(value) ? "" : String(value ?? "")
  const safe = /^[=+\-@]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text
  return /[",\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe
}
