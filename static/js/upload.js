// @ts-check
// A network's file, dropped on the page or chosen, goes to the server in pieces. See voterdash/dashboard/upload/upload.py.

/** @import {Link} from "voterdash/link.js" */

const PIECE_BYTES = 45000
const PAUSE_MS = 35

/**
 * @param {HTMLElement} root
 * @param {Link} link
 */
export function attachUpload(root, link) {
  const input = root.querySelector("[data-upload]")
  if (!(input instanceof HTMLInputElement)) return // a page without controls
  let latest = 0

  /** @param {File | undefined} file */
  async function upload(file) {
    if (!file) return
    const mine = ++latest
    for (const scrolled of [root, root.querySelector("main")]) scrolled?.scrollTo(0, 0) // where its reading will show
    const name = [...file.name].slice(-100).join("")
    if (file.size > Number(/** @type {HTMLElement} */ (input).dataset.upload)) return link.send("upload", name, file.size)
    const content = await file.arrayBuffer().catch(() => null)
    if (!content) return link.send("upload_failed", name)
    link.send("upload", name, content.byteLength)
    for (let start = 0; start < content.byteLength; start += PIECE_BYTES) {
      do await new Promise((resume) => setTimeout(resume, PAUSE_MS))
      while (!link.caughtUp && !link.stopped)
      if (mine !== latest || link.stopped) return
      const piece = new Uint8Array(content.slice(start, start + PIECE_BYTES))
      link.send("upload_piece", start, btoa(Array.from(piece, (byte) => String.fromCharCode(byte)).join("")))
    }
  }

  root.querySelector("[data-choose-file]")?.addEventListener("click", () => input.click())
  input.addEventListener("change", () => {
    upload(input.files?.[0])
    input.value = "" // so that the same file can be chosen again, once it is mended
  })
  /** @param {DragEvent} event */
  const isWelcome = (event) => Boolean(event.dataTransfer?.types.includes("Files")) && root.dataset.embed !== "true"
  root.addEventListener("dragover", (event) => {
    if (root.classList.toggle("dropping", isWelcome(event))) event.preventDefault()
  })
  root.addEventListener("dragleave", () => root.classList.remove("dropping"))
  root.addEventListener("drop", (event) => {
    root.classList.remove("dropping")
    if (!isWelcome(event)) return
    event.preventDefault()
    event.stopPropagation() // a notebook would take the file too
    upload(event.dataTransfer?.files[0])
  })
}
