// Ties the HTML to the server's values and intents:
//   data-text="key"   shows a value as text          data-html="key"   shows HTML from the server's templates
//   data-show="key"   hidden unless the value is set  data-hide="key"   hidden while it is set
//   data-set="name"   a control for a parameter or option
//   data-do="intent"  a button; data-send="intent" a control whose value is data-value="key"
//   data-with="…"     the intent's first argument
//   data-draft="intent" a text field that sends each keystroke; data-stops-from="key" a slider whose stops change

const PHRASE = /(\S+ = \S+|\d+ of \d+)/

/** Text stays text. Only n_A gets its subscript, and lines do not break inside "t = 5" or "0 of 64". */
export function setText(element, text) {
  element.replaceChildren(...String(text).split(PHRASE).flatMap((piece, index) => {
    if (index % 2 === 0) return withSubscripts(piece)
    const phrase = Object.assign(document.createElement("span"), {className: "phrase"})
    phrase.append(...withSubscripts(piece))
    return phrase
  }))
}

function withSubscripts(text) {
  return text.split(/\bn_A\b/).flatMap((piece, index) => {
    return index ? ["n", Object.assign(document.createElement("sub"), {textContent: "A"}), piece] : [piece]
  })
}

export class Bindings {
  constructor(root, link) {
    Object.assign(this, {root, link, values: {}})
    this.editing = null // the control that the user holds; the server's values must not overwrite it
    this.index()
    root.addEventListener("click", (event) => this.clicked(event.target.closest("button"), event.detail > 1))
    root.addEventListener("input", ({target}) => this.touched(target))
    root.addEventListener("change", ({target}) => this.committed(target))
    root.addEventListener("focusin", ({target}) => { if (target.type === "text") this.editing = target })
    root.addEventListener("focusout", () => this.release())
    root.addEventListener("keydown", (event) => this.arrowed(event))
  }

  apply(changes) {
    Object.assign(this.values, changes)
    for (const [key, value] of Object.entries(changes)) {
      for (const element of this.bound.html.get(key) ?? []) this.setHtml(element, value)
      for (const element of this.bound.text.get(key) ?? []) setText(element, value)
      for (const element of this.bound.show.get(key) ?? []) element.hidden = !value
      for (const element of this.bound.hide.get(key) ?? []) element.hidden = Boolean(value)
    }
    this.showControls()
  }

  index() {
    this.bound = {}
    for (const kind of ["text", "html", "show", "hide"]) {
      this.bound[kind] = new Map()
      for (const element of this.root.querySelectorAll(`[data-${kind}]`)) {
        const key = element.dataset[kind]
        this.bound[kind].set(key, [...(this.bound[kind].get(key) ?? []), element])
      }
    }
    this.controls = this.root.querySelectorAll("[data-set], [data-value]")
  }

  setHtml(element, html) {
    const focused = this.root.getRootNode().activeElement
    const hadFocus = element.contains(focused)
    element.innerHTML = html
    this.index()
    for (const slot of element.querySelectorAll("[data-text]")) setText(slot, this.values[slot.dataset.text] ?? "")
    if (hadFocus) successorOf(focused, element)?.focus({preventScroll: true})
  }

  showControls() {
    if (!this.link.caughtUp) return
    for (const control of this.controls) {
      const value = this.values[control.dataset.set ?? control.dataset.value]
      const stops = this.values[control.dataset.stopsFrom]
      if (stops && stops !== control.dataset.stops) Object.assign(control, {max: stops.split(" ").length - 1}).dataset.stops = stops
      if (value !== undefined && control !== this.editing) showValue(control, value)
    }
  }

  clicked(button, isRepeat) {
    // The second click of a double click must not press a button that the first has brought there.
    if (isRepeat && button !== this.pressed) return
    this.pressed = button
    if (button?.dataset.do) this.link.send(button.dataset.do, ...firstArgument(button))
    if (button?.dataset.set) this.link.send("set", button.dataset.set, button.value)
  }

  touched(control) {
    if (control.type === "text") this.editing = control
    if (control.dataset.draft) this.link.offer(control.dataset.draft, () => [control.dataset.draft, control.value])
    if (control.dataset.stops) {
      const value = readValue(control)
      this.editing = control
      this.link.offer(control.dataset.set, () => ["set", control.dataset.set, value])
    }
  }

  committed(control) {
    const {set, send, stops} = control.dataset
    if (set && !stops) this.link.send("set", set, readValue(control))
    if (send) this.link.send(send, ...firstArgument(control), readValue(control))
    this.release()
  }

  release() {
    this.editing = null
    this.showControls()
  }

  arrowed({target, key}) {
    const sibling = {ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling}[key]
    if (target.getAttribute("role") !== "tab" || !sibling) return
    sibling.focus()
    sibling.click()
  }
}

function successorOf({dataset}, element) {
  const twin = [...element.querySelectorAll("button")].find((each) => each.dataset.do === dataset.do && each.dataset.with === dataset.with)
  return twin ?? element.querySelector("[aria-pressed]") ?? element.querySelector(".primary") ?? element.querySelector("button")
}

function firstArgument(element) {
  return "with" in element.dataset ? [element.dataset.with] : []
}

function readValue(control) {
  if (control.dataset.stops) return control.dataset.stops.split(" ")[control.value]
  return control.type === "checkbox" ? String(Number(control.checked)) : control.value
}

function showValue(control, value) {
  if (control.type === "checkbox") control.checked = value
  else if (control.type === "radio") control.checked = control.value === value
  else if (control.tagName === "BUTTON") setAttribute(control, "aria-selected", control.value === value)
  else if (!control.dataset.stops) { if (control.value !== value) control.value = value }
  else {
    const size = (text) => (text === "max" ? 1e9 : Number(text))
    const gaps = control.dataset.stops.split(" ").map((stop) => Math.abs(size(stop) - size(value)))
    const nearest = String(gaps.indexOf(Math.min(...gaps)))
    if (control.value !== nearest) control.value = nearest
    setAttribute(control, "aria-valuetext", value)
  }
}

function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value)
}
