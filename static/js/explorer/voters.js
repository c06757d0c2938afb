// @ts-check
// Chosen voters, and their text. See voterdash/parameters/placement.py.
import {range, sum} from "voterdash/explorer/numbers.js"

/** @typedef {{ranges: [first: number, last: number, opinion: number][], text: string}} Placement Its ranges are of sites. */

/** @type {Placement} */
export const NOBODY = {ranges: [], text: ""}
const ITEM = /\s*(?:"((?:[^"]|"")*)"\s*|([^",]*))[:=]([^,:=]*)(?:,|$)/y

/**
 * The voters that a text chooses, by number or by name, or else the item of the text that is at fault.
 * @param {string} typed
 * @param {Record<string, number>} opinions by the words for them
 * @param {string[]} names of the voters, if they have any
 * @returns {Placement | string}
 */
export function parseVoters(typed, opinions, names) {
  const text = typed.trim().replace(/^\{|\}$/g, "")
  /** @type {Placement["ranges"]} */
  const ranges = /^all:[01]{2,}$/.test(text) ? [...text.slice(4)].map((digit, site) => [site, site, digit === "1" ? 1 : -1]) : []
  for (ITEM.lastIndex = ranges.length ? text.length : 0; ITEM.lastIndex < text.length; ) {
    const rest = text.slice(ITEM.lastIndex)
    const [item = rest, quoted, bare = "", word = ""] = ITEM.exec(text) ?? []
    const voter = quoted?.replaceAll('""', '"') ?? bare.trim()
    const [, first, last = first] = voter.match(/^(0|[1-9]\d{0,14})(?:\s*\.\.\s*(\d{1,15}))?$/) ?? []
    const [low, high] = [Math.min(Number(first), Number(last)), Math.max(Number(first), Number(last))]
    const named = (first ? range(Math.min(high - low, names.length) + 1, low).map(String) : [voter]).map((name) => names.indexOf(name))
    const sites = names.length || !first ? named.map((site) => [site, site]) : [[low, high]]
    if (!Object.hasOwn(opinions, word.trim().toLowerCase()) || sites.some(([site]) => site < 0)) return item.replace(/,$/, "")
    for (const [from, to] of sites) ranges.push([from, to, opinions[word.trim().toLowerCase()]])
  }
  /** @type {Placement["ranges"]} */
  const joined = []
  for (const [first, last, opinion] of ranges.sort((a, b) => a[0] - b[0])) {
    const before = joined.at(-1)
    if (before?.[2] === opinion && first <= before[1] + 1) before[1] = Math.max(before[1], last)
    else if (before && first <= before[1]) return text
    else joined.push([first, last, opinion])
  }
  const byName = () => eachVoter(joined).map(([site, opinion]) => `${inQuotes(names[site])}:${opinion}`)
  const items = names.length ? byName() : joined.map(([first, last, opinion]) => `${last > first ? `${first}..${last}` : first}:${opinion}`)
  return {ranges: joined, text: items.join(",")}
}

/**
 * Such as `+1 zealot at 34`, or `3 chosen zealots`.
 * @param {Placement} placement
 * @param {string} noun
 * @param {string[]} names
 */
export function describeVoters(placement, noun, names) {
  const count = countOf(placement)
  if (count < 1 || count > 2) return `${count} chosen ${noun}s`
  return eachVoter(placement.ranges).map(([site, opinion]) => `${opinion > 0 ? "+1" : "−1"} ${noun} at ${names[site] ?? site}`).join(" and ")
}

/** @type {(placement: Placement) => number} */
export const countOf = ({ranges}) => sum(ranges.map(([first, last]) => last - first + 1))

/** @type {(ranges: Placement["ranges"]) => number[][]} */
const eachVoter = (ranges) => ranges.flatMap(([first, last, opinion]) => range(last - first + 1, first).map((site) => [site, opinion]))

/** @type {(name: string) => string} */
const inQuotes = (name) => (/^\w+(?:[ '-]\w+)*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`)
