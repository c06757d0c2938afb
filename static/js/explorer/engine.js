// @ts-check
// Python's kernels, as scripts/compile_engine.py has compiled them.
import {toBytes} from "voterdash/bits.js"

/** @typedef {Record<string, {takes: [path: string[], type: string][], gives: any}>} Signatures */

const RETURNED_WORDS = 16

/**
 * @param {string} code in base64
 * @param {Signatures} signatures
 */
export async function loadEngine(code, signatures) {
  const bytes = (start = 0) => new Uint8Array(engine.buffer, start)
  /** @type {Record<string, (...numbers: number[]) => number>} what the kernels need of C's library, besides Math */
  const library = {
    memset: (start, byte, length) => bytes(start).fill(byte, 0, length).byteOffset,
    fmod: (x, y) => x % y,
    exp2: (x) => 2 ** x,
  }
  const env = new Proxy(library, {get: (own, name) => Reflect.get(own, name) ?? Reflect.get(Math, name)})
  const {instance} = await WebAssembly.instantiate(toBytes(code), {env})
  const engine = new Engine(instance.exports, signatures)
  return engine
}

/** Its memory never grows. Arrays are taken from it one after another, and given up together. */
export class Engine {
  /**
   * @param {any} exports
   * @param {Signatures} signatures
   */
  constructor(exports, signatures) {
    this.exports = exports
    /** @type {ArrayBuffer} */
    this.buffer = exports.memory.buffer
    this.returned = new DataView(this.buffer, exports.__heap_base.value, 8 * RETURNED_WORDS)
    this.firstFree = this.free = this.returned.byteOffset + this.returned.byteLength
    /** @type {Record<string, (...given: any[]) => any>} by Python's names, with an object for each named tuple */
    this.kernels = Object.fromEntries(Object.entries(signatures).map(([name, signature]) => [name, this.caller(name, signature)]))
  }

  /** Gives up all arrays from this address on. */
  clear(address = this.firstFree) {
    new Uint8Array(this.buffer).fill(0, address, this.free)
    this.free = address
  }

  /**
   * Does some work, and gives up the arrays that it has taken.
   * @template T
   * @param {() => T} work
   */
  briefly(work) {
    const {free} = this
    try {
      return work()
    } finally {
      this.clear(free)
    }
  }

  /**
   * An array of zeros that kernels can be given. A complex number takes two places in a Float64Array.
   * @template T
   * @param {{new (buffer: ArrayBuffer, offset: number, length: number): T, BYTES_PER_ELEMENT: number}} Type
   * @param {...number} shape
   * @returns {T}
   */
  array(Type, ...shape) {
    const length = shape.reduce((product, side) => product * side)
    const array = new Type(this.buffer, this.free, length)
    this.free += 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8)
    return shape.length > 1 ? Object.assign(/** @type {any} */ (array), {shape}) : array
  }

  /**
   * An array with these values.
   * @template T
   * @param {{new (buffer: ArrayBuffer, offset: number, length: number): T, BYTES_PER_ELEMENT: number}} Type
   * @param {ArrayLike<any>} values
   */
  copy(Type, values) {
    const array = this.array(Type, values.length)
    Uint8Array.prototype.set.call(array, Object.is(Type, BigInt64Array) ? Array.from(values, BigInt) : values)
    return array
  }

  /**
   * @private
   * @param {string} name
   * @param {Signatures[string]} signature
   */
  caller(name, {takes, gives}) {
    const parameters = [...new Set(takes.map(([path]) => path[0]))]
    return (/** @type {any[]} */ ...given) => {
      const passed = [this.returned.byteOffset, this.returned.byteOffset + this.returned.byteLength - 8]
      for (const [[parameter, ...fields], type] of takes) {
        passed.push(...asNumbaTakes(fields.reduce((tuple, field) => tuple[field], given[parameters.indexOf(parameter)]), type))
      }
      if (this.exports[name](...passed) > 0) throw new Error(`the kernel ${name} failed`)
      return asReturned(gives, this.returned, {offset: 0})
    }
  }
}

/**
 * An array is two unused pointers, its length, its item's size, its address, its shape and its strides.
 * @param {any} value
 * @param {string} type
 * @returns {any[]}
 */
function asNumbaTakes(value, type) {
  if (!type.endsWith("[]")) return [type.endsWith("int64") ? BigInt(value) : Number(value)]
  const size = type.startsWith("complex") ? 16 : value.BYTES_PER_ELEMENT
  const length = value.byteLength / size
  /** @type {number[]} */
  const shape = type.endsWith("[][]") ? value.shape : [length]
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((stride, side) => stride * side, size))
  return [0, 0, BigInt(length), BigInt(size), value.byteOffset, ...[...shape, ...strides].map(BigInt)]
}

/**
 * @param {any} type the name of a number's type, or a list or an object of types
 * @param {DataView} words
 * @param {{offset: number}} cursor
 * @returns {any}
 */
function asReturned(type, words, cursor) {
  if (Array.isArray(type)) return type.map((each) => asReturned(each, words, cursor))
  if (typeof type === "object") return Object.fromEntries(type.fields.map(([field = "", each = ""]) => [field, asReturned(each, words, cursor)]))
  const {offset} = cursor
  cursor.offset += 8
  if (type === "bool") return Boolean(words.getUint8(offset))
  if (type === "uint64") return words.getBigUint64(offset, true)
  return type === "int64" ? Number(words.getBigInt64(offset, true)) : words.getFloat64(offset, true)
}
