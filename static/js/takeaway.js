// Copying and saving.

const LONGEST_STEM = 100

/** Words as a file's name. Where they are cut short, a number made from them all keeps two such names apart. */
export function fileStem(words) {
  const stem = words.replaceAll(" = ", "").replaceAll("+", "plus").replaceAll("−", "minus").match(/[\p{L}\d]+(\.\d+)?/gu).join("-")
  const digest = [...words].reduce((sum, letter) => (Math.imul(sum, 31) + letter.codePointAt(0)) >>> 0, 0)
  return stem.length > LONGEST_STEM ? `${stem.slice(0, LONGEST_STEM)}-${digest.toString(36)}` : stem
}

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob)
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

export async function copyText(text, button) {
  let copied = true
  try {
    await navigator.clipboard.writeText(text)
  } catch {
    // A classroom's plain http has no clipboard interface.
    const field = Object.assign(document.createElement("textarea"), {value: text, readOnly: true})
    document.body.append(field)
    field.select()
    copied = document.execCommand("copy")
    field.remove()
    button.focus()
  }
  button.dataset.done = copied ? "copied" : "could not copy"
  setTimeout(() => delete button.dataset.done, 2000)
}
