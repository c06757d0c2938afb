// @ts-check
// A set-up and a viewer's options, as controls and addresses give them. See voterdash/dashboard/address.py.
import {fill, sum} from "voterdash/explorer/numbers.js"

/** @typedef {[first: number, last: number, opinion: number][]} Placement */
/**
 * @typedef {Record<"L" | "p" | "nu" | "group" | "up_fraction" | "noise" | "zealots_up" | "zealots_down", number>
 *   & Record<"topology" | "rule" | "start", string> & Record<"zealots" | "opinions", Placement>} Model
 */
/** @typedef {{seed: bigint, speed: string | number, run: number, theme: string, t: number} & Record<"raw" | "projector" | "embed" | "theory", boolean>} Options */
/** @typedef {Model & Options} Setup */
/**
 * What Python declares: see voterdash/dashboard/explorer/declarations.py.
 * @typedef {object} Declared
 * @property {Record<string, any>} fields
 * @property {string[]} parameters those of the fields that belong to the model
 * @property {Record<string, {allowed: string[], ends_setup: boolean}>} declined
 * @property {Record<string, any>} rules
 * @property {Record<string, string>} objections to the closed form, by `name` or `name=value`
 * @property {string[]} streams
 * @property {Record<string, number>} sizes
 * @property {{dispersions: number[][], contour: number[][], small_ring: number}} closed_form
 * @property {Record<string, number>} fit
 * @property {Record<string, string>} says
 * @property {Record<string, [style: string, color: string, label: string]>} layers
 * @property {Record<string, any>} axes
 * @property {Record<string, any>} csv
 */

/** A value that is not allowed, with a sentence for the viewer. */
export class Refusal extends Error {}

/** @type {(text: string) => string} */
const plainWord = (text) => text.trim().toLowerCase().replace(/^amp;/, "").replace(/[-_\s\\]+/g, "_").replace("ν", "nu").replace("colour", "color")

export class Setups {
  /** @param {Declared} declared */
  constructor(declared) {
    this.declared = declared
    const defaults = Object.entries(declared.fields).map(([name, field]) => [name, this.parse(name, field.default)])
    /** @type {Setup} */
    this.defaults = Object.fromEntries(defaults)
  }

  /**
   * The values of a query, by their declared names. Unknown keys belong to someone else.
   * @param {string} query
   * @returns {Record<string, string>}
   */
  keysOf(query) {
    const names = new Map(Object.keys({...this.declared.fields, ...this.declared.declined}).map((name) => [plainWord(name), name]))
    const pairs = [...new URLSearchParams(query)].map(([key, text]) => [names.get(plainWord(key)), text])
    return Object.fromEntries(pairs.filter(([name]) => name))
  }

  /**
   * Each key is judged alone, so a bad one costs none of the others. L comes first, as it bounds them.
   * @param {Record<string, string>} keys
   */
  read(keys) {
    const {fields, parameters, declined, says} = this.declared
    let setup = this.defaults
    const problems = []
    for (const name of new Set([...parameters, ...Object.keys(fields)])) {
      if (!(name in keys)) continue
      try {
        setup = this.changed(setup, name, keys[name])
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        problems.push(error.message)
      }
    }
    const left = Object.keys(declined).filter((name) => name in keys && !declined[name].allowed.includes(plainWord(keys[name])))
    if (left.length) problems.push(fill(left.some((name) => declined[name].ends_setup) ? says.another_run : says.left_out, left.join(", ")))
    return {setup, problems}
  }

  /**
   * A copy with one typed value. Voters who are gone are no longer chosen.
   * @param {Setup} before
   * @param {string} name
   * @param {string} text
   * @returns {Setup}
   */
  changed(before, name, text) {
    const {says} = this.declared
    const setup = {...before, [name]: this.parse(name, text)}
    const {L, p, nu} = setup
    if (2 * nu + 2 > L) throw this.refusal("L", L, fill(says.room_for_neighbours, 2 * nu + 2, nu))
    if (p > L) throw this.refusal("p", p, fill(says.room_for_shortcuts, L, L))
    for (const key of /** @type {const} */ (["zealots", "opinions"])) {
      const last = setup[key].at(-1)?.[1] ?? 0
      if (last >= L && key === name) throw new Refusal(fill(says.no_such_voter, key, last, L - 1))
      if (last >= L) setup[key] = []
    }
    const [drawn, free] = [setup.zealots_up + setup.zealots_down, L - countOf(setup.zealots)]
    if (drawn > free) throw this.refusal("zealots_up + zealots_down", drawn, fill(says.room_for_zealots, free))
    return setup
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  parse(name, text) {
    const {kind, words = {}, low, high, allowed} = this.declared.fields[name]
    if (Object.hasOwn(words, plainWord(text))) return words[plainWord(text)]
    if (kind === "voters") return this.parseVoters(name, text)
    const typed = plainDigits(text, Number(high) >= 1000)
    const isAmbiguous = kind !== "number" && /^[1-9]\d{0,2}\.\d{3}$/.test(typed)
    const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(typed) && !isAmbiguous ? asTyped(Number(typed)) : NaN
    if (kind === "number" && value >= Number(low) && value <= Number(high)) return value + 0
    if ((kind === "count" || kind === "seed") && Number.isInteger(value)) {
      const whole = BigInt(/^\d+$/.test(typed) ? typed : value)
      if (whole >= BigInt(low) && whole <= BigInt(high)) return kind === "seed" ? whole : Number(whole)
    }
    throw this.refusal(name, text.trim(), allowed)
  }

  /**
   * Ranges of sites in order, with those that touch joined. See voterdash/parameters/placement.py.
   * @param {string} name
   * @param {string} typed
   * @returns {Placement}
   */
  parseVoters(name, typed) {
    const {opinions, allowed} = this.declared.fields[name]
    const text = typed.trim().replace(/^\{|,?\}$|,$/g, "")
    const items = /^all:[01]{2,}$/.test(text) ? [...text.slice(4)].map((digit, site) => `${site}:${digit === "1" ? 1 : -1}`) : text.split(",")
    const ranges = (text ? items : []).map((item) => {
      const [, first, last = first, opinion = ""] = item.trim().match(/^(\d{1,15})(?:\s*\.\.\s*(\d{1,15}))?\s*[:=]\s*(\S+)$/) ?? []
      if (!Object.hasOwn(opinions, opinion.toLowerCase())) throw this.refusal(name, item, allowed)
      return [Math.min(Number(first), Number(last)), Math.max(Number(first), Number(last)), opinions[opinion.toLowerCase()]]
    })
    /** @type {Placement} */
    const joined = []
    for (const [first, last, opinion] of ranges.sort((a, b) => a[0] - b[0])) {
      const before = joined.at(-1)
      if (before?.[2] === opinion && before && first <= before[1] + 1) before[1] = Math.max(before[1], last)
      else if (before && first <= before[1]) throw new Refusal(fill(this.declared.says.both_opinions, name, first))
      else joined.push([first, last, opinion])
    }
    return joined
  }

  /** @type {(name: string, value: unknown, allowed: string) => Refusal} */
  refusal = (name, value, allowed) => new Refusal(fill(this.declared.says.refusal, name, String(value).slice(0, 40), allowed))

  /**
   * The parameters that name a set-up: the main ones, and any other that is in use and not at its default.
   * @param {Setup} setup
   */
  essentials(setup) {
    const {parameters, fields, rules} = this.declared
    const unused = [rules[setup.rule].takes_group ? "" : "group", setup.start === "alternating" ? "up_fraction" : ""]
    return parameters.filter((name) => !unused.includes(name) && (fields[name].is_core || show(setup, name) !== fields[name].default))
  }

  /**
   * Such as `L = 800, annealed, seed 1`.
   * @param {Setup} setup
   * @param {string[]} names
   */
  describe(setup, names = [...this.essentials(setup), "seed"]) {
    return names.map((name) => fill(this.declared.fields[name].phrase, show(setup, name).slice(0, 30))).join(", ")
  }

  /** @param {Setup} setup */
  address(setup) {
    const {fields, parameters} = this.declared
    const options = Object.keys(fields).filter((name) => !parameters.includes(name) && name !== "t" && (name === "seed" || show(setup, name) !== fields[name].default))
    return `?${[...this.essentials(setup), ...options].map((name) => `${name}=${show(setup, name).replace("+", "")}`).join("&")}`
  }
}

/**
 * A value as it stands in a control or an address.
 * @param {Record<string, any>} setup
 * @param {string} name
 * @returns {string}
 */
export function show(setup, name) {
  const value = setup[name]
  if (Array.isArray(value)) return value.map(([first, last, opinion]) => (last > first ? `${first}..${last}:${opinion}` : `${first}:${opinion}`)).join(",")
  return String(typeof value === "boolean" ? Number(value) : value)
}

/** @type {(placement: Placement, opinion?: number) => number} */
export const countOf = (placement, opinion) => sum(placement.map(([first, last, held]) => (held === (opinion ?? held) ? last - first + 1 : 0)))

/**
 * A number as people type it, such as `0,1`, `10^4` or `10,000`, in the form that JavaScript reads.
 * @param {string} text
 * @param {boolean} hasThousands
 */
function plainDigits(text, hasThousands) {
  const typed = text.trim().replace("−", "-")
  return hasThousands && /^[1-9]\d{0,2}([,_'\s]\d{3})+$/.test(typed) ? typed.replace(/\D/g, "") : typed.replace(/^10\^/, "1e").replace(",", ".")
}

/**
 * 0.3 for 0.30000000000000004.
 * @param {number} value
 */
function asTyped(value) {
  const short = Number(value.toPrecision(10))
  return Math.abs(value - short) <= 1e-14 * Math.abs(value) ? short : value
}
