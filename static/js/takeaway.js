// Copying and saving.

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
