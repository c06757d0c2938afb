// @ts-check
// A part of the page that fails says so until it works again, and the other parts carry on.

export class Failures {
  /** @param {HTMLElement} alert holds a paragraph for the message */
  constructor(alert) {
    this.alert = alert
    /** @type {Map<unknown, string>} */
    this.causes = new Map()
  }

  /**
   * @param {unknown} part whatever tells this work from other work
   * @param {() => void} work
   */
  contain(part, work) {
    try {
      work()
      if (this.causes.delete(part)) this.show()
    } catch (error) {
      if (this.causes.get(part) === String(error)) return
      console.error(error)
      this.causes.set(part, String(error))
      this.show()
    }
  }

  /** @private */
  show() {
    const causes = [...new Set(this.causes.values())].join("; ")
    this.alert.hidden = !causes
    this.alert.firstElementChild?.replaceChildren(`This browser could not draw a part of the page (${causes}).`)
  }
}
