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

/** The plot under its title, and above its legend and the set-up. */
export function savePicture(card, plot, look, setup) {
  const scale = devicePixelRatio
  const [width, height, line] = [plot.width / scale, plot.height / scale, 1.8 * parseFloat(look.font.size)]
  const canvas = document.createElement("canvas")
  const pen = canvas.getContext("2d")
  const font = `${look.font.size} ${look.font.family}`
  const title = ["h2", ".note"].map((part) => card.querySelector(part).textContent).filter(Boolean).join(" · ")

  pen.font = font
  let [x, y] = [12, height + 1.8 * line]
  const entries = [...card.querySelectorAll(".legend li")].map((item) => {
    const room = pen.measureText(item.textContent).width + 30
    if (x > 12 && x + room > width) [x, y] = [12, y + line]
    x += room
    return {item, x: x - room, y}
  })
  Object.assign(canvas, {width: plot.width, height: (y + 1.6 * line) * scale})
  pen.scale(scale, scale)
  const paint = (color) => Object.assign(pen, {font, fillStyle: look.color(color)})
  paint("card").fillRect(0, 0, canvas.width, canvas.height)
  pen.drawImage(plot, 0, 1.2 * line, width, height)
  paint("ink").fillText(title, 12, 0.9 * line, width - 24)
  paint("muted").fillText(setup, 12, y + line, width - 24)
  for (const {item, x, y} of entries) {
    paint(item.dataset.color).globalAlpha = item.firstChild.className === "area" ? 0.25 : 1
    pen.fillRect(x, y - 7, 14, 5)
    paint("ink").globalAlpha = 1
    pen.fillText(item.textContent, x + 18, y)
  }
  canvas.toBlob((blob) => saveFile(`voterdash-${card.dataset.card}.png`, blob))
}
