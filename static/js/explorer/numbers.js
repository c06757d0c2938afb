// @ts-check
// Small helpers that Python has built in, and numbers in words.

/** @type {(count: number, first?: number) => number[]} */
export const range = (count, first = 0) => Array.from({length: count}, (_, index) => first + index)

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((total, value) => total + value, 0)

/** @type {(values: number[]) => number} */
export const mean = (values) => sum(values) / values.length

/**
 * Rounds as Python does: a half goes to the even number.
 * @param {number} x
 */
export function round(x) {
  return x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x)
}

/**
 * A number with so many decimals, as Python writes it: an exact half goes to the even digit.
 * @param {number} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  const isExactHalf = Number.isInteger(value * 2 ** (decimals + 1)) && (value * 10 ** decimals) % 1 === 0.5
  return (isExactHalf ? round(value * 10 ** decimals) / 10 ** decimals : value).toFixed(decimals)
}

/**
 * A number to read at a glance, as `plain` in voterdash/plots/chart.py gives it.
 * @param {number} value
 */
export function plain(value) {
  if (value === Infinity) return "∞"
  if (value < 1e-6 || value >= 1e15) return String(Number(value.toPrecision(3)))
  return fixed(value, Math.max(0, 2 - Math.floor(Math.log10(value))))
}

/**
 * One of Python's sentences, with a value for each {}.
 * @param {string} template
 * @param {...unknown} values
 */
export function fill(template, ...values) {
  return template.replace(/\{\}/g, () => String(values.shift()))
}

/** @type {(...parts: unknown[]) => string} */
export const clauses = (...parts) => parts.filter(Boolean).join(", ")

/** @type {(text: string) => string} */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1)

/**
 * The words of the first case that holds. See voterdash/text/cases.py.
 * @param {[condition: string, words: string][]} cases
 * @param {Record<string, any>} facts
 */
export function choose(cases, facts) {
  const holds = (term = "") => {
    const [first, second, factor, , other] = term.split(" ")
    return other ? facts[first] > Number(factor) * facts[other] : second ? !facts[second] : Boolean(facts[first])
  }
  const [, words = ""] = cases.find(([condition]) => condition.split(", ").filter(Boolean).every(holds)) ?? []
  return clauses(...words.replace(/\{(\w+)\}/g, (_, name) => facts[name] ?? "").split(", ").map((clause) => clause.trim()))
}
