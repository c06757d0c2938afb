// The player: builds the page, and hands each frame to whatever draws it. panel.js and player.js start it.
import {Bindings} from "voterdash/bindings.js"
import {toBytes} from "voterdash/bits.js"
import {ChartCard} from "voterdash/chart.js"
import {attachWalkPicker, TimeSlider} from "voterdash/exploring.js"
import {MapCard} from "voterdash/experiments/map.js"
import {attachPointPicker} from "voterdash/experiments/points.js"
import {Failures} from "voterdash/failures.js"
import {GraphCard} from "voterdash/graph.js"
import {resumeAfterReload} from "voterdash/saved_state.js"
import {Look} from "voterdash/look.js"
import {picture, printRatio} from "voterdash/picture.js"
import {attachPrinting} from "voterdash/printing.js"
import {RasterCard} from "voterdash/raster.js"
import {Readout} from "voterdash/readout.js"
import {RingCard} from "voterdash/ring.js"
import {copyText, fileStem, saveFile} from "voterdash/takeaway.js"
import {attachUpload} from "voterdash/upload.js"
import {showAddress, takeWindow} from "voterdash/window.js"
import {attachZoom} from "voterdash/zoom.js"

export class App {
  /** `connect` makes the source of frames. A page that is `standalone` has the window to itself. */
  constructor({html, standalone, showsAddress, plots, connect}) {
    Object.assign(this, {standalone, showsAddress})
    this.plots = plots
    this.frame = Object.assign(document.createElement("div"), {className: "frame", innerHTML: html})
    this.root = /** @type {HTMLElement} */ (this.frame.querySelector(".app"))
    const resized = new ResizeObserver(() => requestAnimationFrame(() => this.plots.layOut()))
    for (const slot of this.root.querySelectorAll("[data-slot]")) resized.observe(slot)

    this.failures = new Failures(this.root.querySelector("[data-undrawn]"))
    const lost = this.root.querySelector(standalone ? "[data-lost]" : "[data-kernel-lost]")
    this.link = connect({onFrame: (...frames) => this.show(...frames), onLost: (is) => { lost.hidden = !is }})
    this.bindings = new Bindings(this.root, this.link)
    this.look = new Look(this.root)
    this.cards = new Map()
    this.timeSlider = new TimeSlider(this)
    attachWalkPicker(this)
    attachPointPicker(this)
    this.darkPreferred = matchMedia("(prefers-color-scheme: dark)")
    this.darkPreferred.addEventListener("change", () => this.restyle())
    this.root.dataset.theme = this.theme
    this.root.addEventListener("click", (event) => this.clicked(event.target.closest("button")))
    this.root.addEventListener("dblclick", (event) => this.cardOf(event.target.closest("[data-slot]"))?.resetZoom?.())
    this.root.querySelector(".own-sweep")?.addEventListener("toggle", ({target}) => this.root.classList.toggle("own-sweep-open", target.open))
    this.lifetime = new AbortController()
    this.signal = this.lifetime.signal
    addEventListener("keydown", ({key}) => key === "Escape" && this.enlarge(null), {signal: this.signal})
    attachPrinting(this.root, this.cards, this.look, () => this.restyle(), this.signal)
    attachUpload(this.root, this.link)
    this.followPixelRatio()
    if (standalone) takeWindow(this.root, this.link)
  }

  remove() {
    this.link.stop()
    this.lifetime.abort()
    this.plots.remove()
  }

  get values() {
    return this.bindings.values
  }

  get theme() {
    const {theme = "auto"} = this.values
    return theme !== "auto" ? theme : this.darkPreferred.matches ? "dark" : "light"
  }

  /** The wheel belongs to whatever can scroll: a notebook, a page that embeds this one, or this one. */
  get wheelScrolls() {
    const overflows = (element) => element.scrollHeight > element.clientHeight + 1
    return !this.standalone || window !== top || [this.root, this.root.querySelector("main")].some(overflows)
  }

  /** It changes when the window moves to another screen. Not every change is announced, so each frame looks too. */
  followPixelRatio() {
    if (this.pixelRatio === devicePixelRatio) return
    this.pixelRatio = devicePixelRatio
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", () => this.followPixelRatio(), {once: true, signal: this.signal})
    if (this.cards.size) this.plots.layOut()
    for (const card of this.cards.values()) card.rescale?.()
  }

  /** The link to this run, for the class if there is one. */
  address(changes = {}) {
    if (this.link.home) return this.link.home + (this.values.address ?? "")
    const path = this.values.join || this.root.dataset.role || !this.standalone ? "app" : "" // else it is this page's
    const base = this.values.join || (this.standalone && location.host ? location.href : "http://localhost:5006/")
    const url = new URL(path + (this.values.address ?? ""), base)
    url.searchParams.delete("tab")
    for (const name in changes) url.searchParams.set(name, changes[name])
    return url.href
  }

  /** Takes frames in order, and draws once. */
  show(...frames) {
    this.failures.contain("values", () => this.showValues(Object.assign({}, ...frames)))
    const changed = new Set()
    for (const [key, content] of frames.flatMap(Object.entries)) {
      if (key.includes(":")) this.failures.contain(key, () => changed.add(this.deliver(...key.split(":"), content)))
    }
    for (const card of changed) if (card) this.draw(card)
  }

  showValues(changes) {
    this.bindings.apply(changes)
    this.timeSlider.show(this.values)
    this.followPixelRatio()
    for (const key of ["tab", "running", "embed", "brush", "versus", "has_experiment", "beside", "pictures", "color", "traced"]) {
      if (key in changes) this.root.dataset[key] = changes[key]
    }
    if ("embed" in changes) this.frame.classList.toggle("embedded", changes.embed)
    if ("tab" in changes || "versus" in changes) this.enlarge(null)
    if ("theme" in changes || "projector" in changes) this.restyle()
    if ("address" in changes || "join" in changes) this.root.querySelector("[data-link]").textContent = this.address()
    if ("address" in changes && this.showsAddress) showAddress(changes.address)
    if ("saved_state" in changes && this.showsAddress) resumeAfterReload(changes.saved_state, this.link)
    if ("lesson" in changes) this.showLesson(Boolean(changes.lesson))
  }

  /** Only the page itself scrolls up to a lesson, and never a page that embeds it. */
  showLesson(isOpen) {
    this.root.dataset.lesson = isOpen
    if (isOpen) this.root.scrollTop = 0
  }

  deliver(kind, name, content) {
    if (kind === "file") return saveFile(content.name, new Blob([content.text ?? toBytes(content.base64)], {type: content.type ?? "text/csv"}))
    if (!this.cards.has(name)) this.cards.set(name, this.makeCard(kind, this.root.querySelector(`[data-card=${name}]`)))
    const card = this.cards.get(name)
    card.receive(content)
    card.figureId = content.figure
    return card
  }

  makeCard(kind, element) {
    const card = new {chart: ChartCard, graph: GraphCard, map: MapCard, raster: RasterCard, ring: RingCard}[kind](element, this)
    const surface = element.querySelector(".plot")
    card.slot = element.querySelector("[data-slot]")
    card.readout = new Readout(surface, (pointer) => card.read(pointer), this.signal)
    const zoomTo = (x, y) => {
      card.zoomTo(x, y)
      card.readout.refresh()
    }
    if (card.zoomTo) attachZoom(surface, () => this.plots.rulers(card.figure), zoomTo, () => this.wheelScrolls)
    return card
  }

  draw(card) {
    if (card.figureId !== card.attachedId) return this.adoptSoon(card)
    this.failures.contain(card, () => {
      card.draw()
      card.readout.refresh()
    })
  }

  /** Bokeh misses changes while it builds a plot's view. */
  adoptSoon(card) {
    card.adopting ??= setTimeout(() => {
      card.adopting = null
      const figure = this.plots.find(card.slot, card.figureId, (fresh) => this.look.dress(fresh))
      if (!figure) return this.link.stopped || this.adoptSoon(card)
      card.attachedId = card.figureId
      this.failures.contain(`attach ${figure.id}`, () => {
        this.plots.quicken(figure)
        card.attach(figure)
      })
      this.dressSoon([card])
    }, 15)
  }

  /** Dressing repaints every plot at once, which fails while Bokeh takes in new data: each gets a task of its own. */
  dressSoon(cards) {
    setTimeout(() => {
      for (const {figure} of cards) if (figure) this.failures.contain(`dress ${figure.id}`, () => this.look.dress(figure))
      setTimeout(() => cards.forEach((card) => this.draw(card)))
    })
  }

  restyle() {
    Object.assign(this.root.dataset, {theme: this.theme, projector: this.values.projector})
    this.look.known.clear()
    this.dressSoon([...this.cards.values()])
  }

  /** Lets one card fill the page, or none. */
  enlarge(chosen) {
    if (chosen === this.root.querySelector(".enlarged")) return
    this.root.classList.toggle("enlarging", Boolean(chosen))
    this.restyle()
    for (const group of this.root.querySelectorAll(".views, .row, .results, .of-sweep")) {
      group.classList.toggle("around-enlarged", group.contains(chosen))
    }
    for (const card of this.root.querySelectorAll("[data-card]")) {
      card.querySelector("[data-enlarge]").setAttribute("aria-pressed", card.classList.toggle("enlarged", card === chosen))
    }
  }

  cardOf(element) {
    return this.cards.get(element?.closest("[data-card]").dataset.card)
  }

  clicked(button) {
    const asked = button?.dataset ?? {}
    if ("themeSwitch" in asked) this.link.send("set", "theme", this.theme === "dark" ? "light" : "dark")
    if ("unfold" in asked) button.setAttribute("aria-expanded", button.parentNode.classList.toggle("unfolded"))
    if ("reload" in asked) location.reload()
    if ("reset" in asked) this.cardOf(button).resetZoom()
    if ("enlarge" in asked) this.enlarge(button.closest("[data-card]:not(.enlarged)"))
    if ("png" in asked && this.cardOf(button)) this.savePng(button.closest("[data-card]"), this.cardOf(button))
    if (asked.copy) copyText({link: this.address(), moment: this.address({t: this.values.moment}), embed: this.address({embed: 1}), sweep: this.address({tab: "experiments"}), python: this.values.python}[asked.copy], button)
  }

  savePng(element, card) {
    const {tab, experiment_setup, setup, status, rival_name, versus} = this.values
    const beside = versus && tab === "compare" ? `, beside ${rival_name}` : ""
    const isOfSweep = element.closest(".results")
    const caption = isOfSweep ? experiment_setup : `${setup}${beside}, ${status.split(" · ")[0]}`
    const subject = isOfSweep ? `${this.values.experiment_title} ${caption}` : caption
    picture(element, card.paint(printRatio(element)), this.look, caption)
      .toBlob((blob) => saveFile(`${fileStem(`voterdash ${element.dataset.card} ${subject}`)}.png`, blob))
  }
}
