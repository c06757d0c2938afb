// @ts-check
// A set-up and a viewer's options, as controls and addresses give them. See voterdash/dashboard/address.py.
import {kindOf} from "voterdash/explorer/network.js"
import {clauses, fill} from "voterdash/explorer/numbers.js"
import {Rule} from "voterdash/explorer/rule.js"
import {parseStrokes, writeStrokes} from "voterdash/explorer/strokes.js"
import {countOf, describeVoters, NOBODY, parseVoters} from "voterdash/explorer/voters.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Stroke} from "voterdash/explorer/strokes.js" */
/** @import {Placement} from "voterdash/explorer/voters.js" */
/**
 * @typedef {Record<"L" | "p" | "nu" | "group" | "a" | "b" | "up_fraction" | "noise" | "zealots_up" | "zealots_down", number>
 *   & Record<"topology" | "network" | "rule" | "start" | "update", string> & Record<"zealots" | "opinions", Placement>} Model
 */
/**
 * @typedef {{seed: bigint, speed: string | number, run: number, t: number} & Record<"theme" | "tab" | "brush" | "versus", string>
 *   & Record<"raw" | "projector" | "embed" | "theory", boolean> & Record<"strokes" | "rival_strokes", Stroke[]>} Options
 */
/** @typedef {Model & Options} Setup */
/** @typedef {Record<string, any>} Kind A kind of network, or one that travels in the file. */
/**
 * What Python declares: see voterdash/dashboard/explorer/declarations.py.
 * @typedef {object} Declared
 * @property {Record<string, any>} fields
 * @property {string[]} parameters those of the fields that belong to the model
 * @property {Record<string, {usual: string, words: string}>} left_out the options that the explorer lacks
 * @property {Record<string, Kind>} kinds
 * @property {Kind[]} networks
 * @property {Record<string, any>} rules
 * @property {Record<string, string>} objections to the closed form
 * @property {string[]} streams
 * @property {{spare_cells: number, plan: [name: string, type: string, length: number][]}} work_arrays
 * @property {Record<string, number>} sizes
 * @property {Record<string, string>} says
 * @property {Record<string, [condition: string, words: string][]>} cases
 * @property {Record<string, [style: string, color: string, label: string]>} layers
 * @property {Record<string, any>} axes
 * @property {Record<string, any>} csv
 */

export const STROKE_KEYS = /** @type {const} */ (["strokes", "rival_strokes"])
export const PLACEMENTS = /** @type {const} */ (["zealots", "opinions"])
export const SHAPING = ["L", "p", "nu"]
export const RULE_PARAMETERS = ["group", "a", "b"]

/** A value that is not allowed, with a sentence for the viewer. */
export class Refusal extends Error {}

/** @type {(text: string) => string} */
const plainWord = (text) => text.trim().toLowerCase().replace(/^amp;/, "").replace(/[-_\s\\]+/g, "_").replace("ν", "nu").replace("colour", "color")

export class Setups {
  /**
   * @param {Engine} engine
   * @param {Declared} declared
   */
  constructor(engine, declared) {
    this.engine = engine
    this.declared = declared
    const given = /** @type {any} */ ({zealots: NOBODY, opinions: NOBODY, strokes: [], rival_strokes: [], network: "", versus: ""})
    const defaults = Object.entries(declared.fields).map(([name, field]) => [name, given[name] ?? this.parse(field, name, field.default)])
    /** @type {Setup} */
    this.defaults = Object.fromEntries(defaults)
  }

  /**
   * The values of a query, by their declared names. Unknown keys belong to someone else.
   * @param {string} query
   * @returns {Record<string, string>}
   */
  keysOf(query) {
    const names = new Map(Object.keys({...this.declared.fields, ...this.declared.left_out}).map((name) => [plainWord(name), name]))
    const pairs = [...new URLSearchParams(query)].map(([key, text]) => [names.get(plainWord(key)), text])
    return Object.fromEntries(pairs.filter(([name]) => name))
  }

  /**
   * Each key is judged alone, so a bad one costs none of the others. L comes first, as it bounds them.
   * @param {Record<string, string>} keys
   */
  read(keys) {
    const {fields, left_out, kinds, says} = this.declared
    const isGrid = kinds[plainWord(keys.topology ?? "")]?.dimensions
    let setup = isGrid ? {...this.defaults, p: 0} : this.defaults
    const problems = []
    const order = new Set(["network", ...this.declared.parameters, "seed", "versus", ...Object.keys(fields)])
    for (const name of [...order].filter((each) => each in keys)) {
      if (setup.network && ["L", "topology"].includes(name)) continue
      try {
        setup = this.changed(setup, name, keys[name], name === "rule" ? keys : {})
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        problems.push(error.message)
      }
    }
    const missing = Object.entries(left_out).filter(([name, {usual}]) => ![usual, "", "false"].includes(plainWord(keys[name] ?? "")))
    if (missing.length) problems.push(fill(says.left_out, missing.map(([, {words}]) => words).join(" or ")))
    return {setup, problems}
  }

  /**
   * A copy with one typed value. Voters who are gone are no longer chosen.
   * @param {Setup} before
   * @param {string} name
   * @param {string} text
   * @param {Record<string, string>} later values that will follow, which a new formula may need to be a rule at all
   * @returns {Setup}
   */
  changed(before, name, text, later = {}) {
    const setup = {...before, ...this.changes(before, name, text)}
    if (!(this.declared.parameters.includes(name) || name === "network")) return setup
    const {dimensions} = this.declared.kinds[setup.topology] ?? {}
    if (dimensions) setup.L = Math.max(3, Math.min(Math.round(setup.L ** (1 / dimensions)), Math.floor(Number(this.declared.fields.L.high) ** (1 / dimensions)))) ** dimensions
    for (const key of PLACEMENTS) if (setup.network !== before.network || (setup[key].ranges.at(-1)?.[1] ?? 0) >= setup.L) setup[key] = NOBODY
    const given = RULE_PARAMETERS.filter((each) => Number.isFinite(Number.parseFloat(later[each]))).map((each) => [each, Number.parseFloat(later[each])])
    if (!(name === "rule" && given.length && this.isValid({...setup, ...Object.fromEntries(given)}))) this.check(setup)
    return setup
  }

  /**
   * The set-up of each run: the first, and its rival if `versus` names one.
   * @param {Setup} setup
   */
  ofRuns(setup) {
    if (!setup.versus) return [setup]
    const [name, value = ""] = setup.versus.split(/:(.*)/s)
    const rival = this.changed(setup, name, value || (name !== "topology" ? "" : setup.topology === "annealed" ? "quenched" : "annealed"))
    return [setup, {...rival, strokes: setup.rival_strokes}]
  }

  /**
   * The parameters that name a set-up: the main ones, and any other that is in use and not at its default.
   * @param {Setup} setup
   */
  essentials(setup) {
    const {parameters, fields, rules} = this.declared
    const [{shaped_by}, own] = [this.kind(setup), rules[setup.rule].parameters]
    const isUsed = (name = "") => (["p", "nu"].includes(name) ? shaped_by.includes(name) : RULE_PARAMETERS.includes(name) ? name in own : name !== "up_fraction" || setup.start !== "alternating")
    const differs = (name = "") => [show(setup, name), own[name]?.default ?? fields[name].default].some((text) => text !== fields[name].default)
    return parameters.filter((name) => isUsed(name) && (fields[name].is_core || differs(name)))
  }

  /**
   * Such as `L = 800, annealed, seed 1`.
   * @param {Setup} setup
   * @param {string[]} names
   */
  describe(setup, names = [...this.essentials(setup), "seed"]) {
    const [kind, {fields, rules}] = [this.kind(setup), this.declared]
    const words = names.map((name) => {
      const value = Reflect.get(setup, name)
      if (name === "topology" || name === "rule") return name === "rule" ? rules[value].in_words : kind.label
      if (value.ranges) return describeVoters(value, name.slice(0, -1), kind.names ?? [])
      return fill(fields[name].phrase, fields[name].kind === "number" ? Number(value.toPrecision(6)) : value)
    })
    return clauses(...words)
  }

  /**
   * In words, what a set-up has where another differs from it.
   * @param {Setup} setup
   * @param {Setup} other
   */
  difference(setup, other) {
    const names = [...this.declared.parameters, "seed"].filter((name) => show(setup, name) !== show(other, name))
    return names.length ? this.describe(setup, names) : ""
  }

  /**
   * The query that replays a set-up, and whether it had room for the chosen voters and the strokes.
   * @param {Setup} setup
   */
  address(setup) {
    const {fields, parameters, sizes} = this.declared
    const options = Object.keys(fields).filter((name) => ![...parameters, ...STROKE_KEYS, "network", "t", "brush"].includes(name))
    const shaping = setup.versus ? ["p", "nu"] : [] // the second run may be shaped by what the first has no use for
    const model = [...this.essentials(setup), ...shaping].filter((name) => !(setup.network && ["L", "topology"].includes(name)))
    const names = [...model, ...options.filter((name) => name === "seed" || show(setup, name) !== fields[name].default)]
    const texts = {...this.kind(setup).address, ...Object.fromEntries(names.map((name) => [name, show(setup, name).replace("e+", "e")]))}
    for (const [index, {strokes, L}] of this.ofRuns(setup).entries()) if (strokes.length) texts[STROKE_KEYS[index]] = writeStrokes(strokes, L)
    const items = Object.entries(texts).map(([name, text]) => [name, `${name}=${encodeURIComponent(text).replace(/%(3A|2C|40|2F)/g, decodeURIComponent)}`])
    const isPlaced = (name = "") => [...PLACEMENTS, ...STROKE_KEYS].some((each) => each === name)
    const isWhole = items.filter(([name]) => isPlaced(name)).flat().join("").length <= sizes.most_placed
    return {query: `?${items.filter(([name]) => isWhole || !isPlaced(name)).map(([, item]) => item).join("&")}`, isWhole}
  }

  /** @type {(setup: Setup) => Kind} */
  kind = (setup) => /** @type {Kind} */ (kindOf(this.declared, setup))

  /**
   * All that a typed value changes.
   * @private
   * @param {Setup} setup
   * @param {string} name
   * @param {string} text
   * @returns {Partial<Setup>}
   */
  changes(setup, name, text) {
    const {fields, rules, networks, says} = this.declared
    if (name === "network") {
      const network = networks.find(({id}) => [id, "own"].includes(text.replace(/^(file-\w+)-.*/, "$1")))
      if (!network) throw new Refusal(says.no_such_network)
      return {network: "", ...network.shape}
    }
    if (name === "topology") return {network: "", topology: this.parse(fields[name], name, text)}
    if (name === "rule") {
      const formula = text.trim().replace(/\s+/g, " ")
      const rule = Object.hasOwn(rules, formula) ? formula : this.parse(fields[name], name, text)
      return {rule, ...(rule === setup.rule ? {} : rules[rule].brings)}
    }
    if (name === "versus") return {versus: this.parseVersus(setup, text.trim())}
    if (name === "zealots" || name === "opinions") {
      const chosen = parseVoters(text, fields[name].opinions, this.kind(setup).names ?? [])
      if (typeof chosen === "string") throw this.refusal(name, chosen, fields[name].allowed)
      if ((chosen.ranges.at(-1)?.[1] ?? 0) >= setup.L) throw new Refusal(fill(says.no_such_voter, name, chosen.ranges.at(-1)?.[1], setup.L - 1))
      return {[name]: chosen}
    }
    if (name === "strokes" || name === "rival_strokes") {
      const painted = this.ofRuns(setup)[STROKE_KEYS.indexOf(name)]
      const strokes = painted ? parseStrokes(text, painted.L) : []
      if (!strokes) throw new Refusal(says.unreadable_strokes)
      return {[name]: strokes}
    }
    return {[name]: this.parse(rules[setup.rule].parameters[name] ?? fields[name], name, text)}
  }

  /**
   * @private
   * @param {Setup} setup
   * @param {string} text
   */
  parseVersus(setup, text) {
    if (!text) return ""
    const [typed, value] = text.split(/:(.*)/s)
    const name = [...this.declared.parameters, "seed"].find((each) => plainWord(each) === plainWord(typed))
    if (!name || (value === undefined && name !== "topology")) throw new Refusal(this.declared.says.no_second_run)
    const [, rival] = this.ofRuns({...setup, versus: value === undefined ? name : `${name}:${value}`})
    return value === undefined ? name : `${name}:${show(rival, name)}`
  }

  /**
   * Throws a Refusal unless the explorer can run the model.
   * @private
   * @param {Setup} setup
   */
  check(setup) {
    const [{says, rules}, {L, p, nu}, kind] = [this.declared, setup, kindOf(this.declared, setup)]
    if (!kind || (setup.network && L !== kind.shape.L)) throw new Refusal(says.no_such_network)
    if (2 * nu + 2 > L && kind.shaped_by.includes("nu")) throw this.refusal("L", L, fill(says.room_for_neighbours, 2 * nu + 2, nu))
    if (p > L) throw this.refusal("p", p, fill(says.room_for_shortcuts, L, L))
    const [drawn, free] = [setup.zealots_up + setup.zealots_down, L - countOf(setup.zealots)]
    if (drawn > free) throw this.refusal("zealots_up + zealots_down", drawn, fill(says.room_for_zealots, free))
    const rule = rules[setup.rule]
    const hasScheme = kind.scales ? setup.update in kind.scales : kind.is_regular || !p
    if (setup.update !== this.defaults.update && !(rule.takes_updates && hasScheme)) throw new Refusal(fill(says.no_such_update, setup.update, rule.in_words))
    if (kind.has_weights && !rule.takes_weights) throw new Refusal(fill(says.no_weights, rule.in_words))
    if (!this.isValid(setup)) throw new Refusal(fill(says.no_chance, rule.formula))
  }

  /**
   * Whether the rule's formula gives a chance in every neighbourhood that the network can have.
   * @private
   * @param {Setup} setup
   */
  isValid(setup) {
    const {engine, declared} = this
    return declared.rules[setup.rule].is_named || engine.briefly(() => new Rule(engine, declared, this.kind(setup), setup).facts.is_valid)
  }

  /**
   * @param {any} field
   * @param {string} name
   * @param {string} text
   */
  parse({kind, words = {}, low, high, allowed}, name, text) {
    if (Object.hasOwn(words, plainWord(text))) return words[plainWord(text)]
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

  /** @type {(name: string, value: unknown, allowed: string) => Refusal} */
  refusal = (name, value, allowed) => new Refusal(fill(this.declared.says.refusal, name, String(value).slice(0, 40), allowed))
}

/**
 * A value as it stands in a control or an address.
 * @param {Record<string, any>} setup
 * @param {string} name
 * @returns {string}
 */
export function show(setup, name) {
  const value = setup[name]
  return value.text ?? String(typeof value === "boolean" ? Number(value) : value)
}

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
