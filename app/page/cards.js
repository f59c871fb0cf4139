// The cards, drawn from what app/page/grid.py sends. It is joined to browser.js.

const TOUCH = matchMedia("(pointer: coarse)").matches
/** How much larger type is in projector mode. The style sheet has the same figure. */
const PROJECTED = 1.375
/** Milliseconds, during a drag, between the turns of the plots after the first. */
const TURN = 45

class Card {
  constructor(key, shape, act) {
    const {size: [columns, rows], abreast, banner, paintable, menu, plots} = shape
    /** What the server last said, with the exact drawing of each chart. */
    this.exact = {charts: []}
    Object.assign(this, {key, frame: null, lagging: false, drawnAt: 0})
    this.title = element("h2", "")
    this.hint = element("span", "hint")
    this.legend = element("div", "legend")
    this.words = element("div", "words")
    this.unzoom = button("quiet", "Reset zoom", () => act("unzoom"))
    this.progress = Object.assign(element("progress", ""), {ariaLabel: "Progress"})
    this.working = element("div", "busy", element("span", "", "Computing ", this.progress), button("quiet", "Stop", () => act("stop")))
    this.stopped = element("div", "busy", "Stopped early", button("quiet", "Resume", () => act("resume")))
    this.head = element("div", "head", element("div", "title", this.title, this.hint), this.unzoom)
    if (menu.length) this.head.append(dropDown(Object.assign(button("more", "⋯"), {ariaLabel: "Export and more"}), menu, act))
    this.plots = plots.map((plot, chart) => {
      const slot = element("div", plot.square ? "slot square" : "slot")
      slot.style.flex = plot.weight
      return new Plot(slot, plot, (action, more) => act(action, {chart, ...more}))
    })
    this.pictures = element("div", abreast ? "pictures abreast" : "pictures", ...this.plots.map(({slot}) => slot))
    this.el = element("div", `card view-${key}`, this.head, ...(plots.length ? [this.legend, this.pictures] : []), this.words, this.working, this.stopped)
    this.el.classList.toggle("plotted", plots.length > 0)
    this.el.classList.toggle("banner", banner)
    this.el.style.cssText = `--columns: ${columns}; --rows: ${rows}; --pictures: ${plots.length}`
    if (paintable) for (const plot of this.plots) this.followStrokes(plot, act)
  }

  /** A drag across the plot is a stroke, unless it is a finger that is scrolling the page. */
  followStrokes(plot, act) {
    let pressed = null, last = null, sentAt = 0
    const end = () => {
      if (last) act("panend", {at: last})
      pressed = last = null
    }
    plot.slot.addEventListener("pointerdown", (event) => {
      if (plot.view && !event.button && (event.pointerType !== "touch" || this.exact.painting)) pressed = event
    }, true)
    addEventListener("pointermove", (event) => {
      if (pressed?.pointerId !== event.pointerId) return
      if (!last && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 5) return
      if (!last) act("panstart", {at: plot.placeOf(pressed)})
      last = plot.placeOf(event)
      if (event.timeStamp - sentAt > 30) (sentAt = event.timeStamp), act("pan", {at: last})
    }, true)
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, true)
  }

  /** A layer that has not changed comes by its name alone. */
  take({charts, ...fields}) {
    Object.assign(this.exact, fields)
    if (!charts) return
    const held = (k, name) => this.exact.charts[k].layers.find((layer) => layer.name === name)
    this.exact.charts = charts.map((chart, k) => ({...chart, layers: chart.layers.map((layer) => (layer.data ? layer : held(k, layer.name)))}))
  }

  /** The drawing of chart `k`: the exact one, or a frame's over the pinned curves, or the exact one with a frame's markers. */
  chart(k) {
    const exact = this.exact.charts[k], {charts, markers} = this.frame ?? {}
    if (!exact) return charts?.[k]
    if (markers) return {...exact, layers: exact.layers.map((layer) => markers[k].layers.find(({name}) => name === layer.name) ?? layer)}
    if (!charts) return exact
    const pinned = exact.layers.filter(({name}) => exact.pinned.includes(name))
    return {...charts[k], layers: [...pinned, ...charts[k].layers], pinnedNeeds: exact.pinnedNeeds}
  }

  /** Brings its words up to date. */
  paint(held) {
    const {title, hint, legend, pinned, words, failed, stale, stopped, progress, zoomed, painting} = {...this.exact, ...this.frame}
    write(this.title, title)
    write(this.legend, legend + pinned)
    write(this.words, words)
    const advice = TOUCH ? hint.replace(/drag to zoom/i, "zoom with ⋯") : hint
    if (this.hint.textContent !== advice) this.hint.textContent = advice
    const following = this.frame?.charts && held, working = progress !== null && !following
    this.unzoom.hidden = !zoomed
    this.stopped.hidden = !stopped
    this.working.hidden = !working
    if (progress) this.progress.value = progress
    else this.progress.removeAttribute("value")
    this.pictures.style.touchAction = painting ? "none" : ""
    this.el.classList.toggle("stale", (stale && !following) || this.lagging)
    this.el.classList.toggle("failed", failed)
    this.el.classList.toggle("waiting", !this.plots.length && (working || stopped))
  }

  isDrawn(options) {
    return [this.exact.charts, this.frame, ...Object.values(options)].every((part, k) => part === this.drawn?.[k])
  }

  draw(options) {
    const {passing, magnified, alone} = options
    this.drawn = [this.exact.charts, this.frame, ...Object.values(options)]
    this.drawnAt = performance.now()
    // A plot that is alone in the window is to be read off, and has room for more ticks.
    this.plots.forEach((plot, k) => plot.show(this.chart(k), {passing, magnified, tall: alone && this.plots.length === 1 && !TOUCH}))
  }
}

/** A card that leaves the page is kept, with its plots, for when its tab is opened again. */
class Cards {
  constructor(send) {
    Object.assign(this, {send, all: new Map(), shown: [], controls: new Map(), layout: {}, grid: byId("cards")})
    this.veil = element("p", "veil", "The pictures appear once you have made your prediction.")
  }

  /** `changes` are by card, and `layout` says which are shown. */
  take(layout, changes) {
    for (const [key, {shape, ...fields}] of Object.entries(changes)) {
      if (shape) this.all.set(key, new Card(key, shape, (action, more) => this.send("card", {view: key, action, ...more})))
      this.all.get(key).take(fields)
    }
    if (layout === this.layout && !Object.values(changes).some(({shape}) => shape)) return
    this.layout = layout
    this.shown = layout.cards.map((key) => this.all.get(key))
    const wanted = layout.veiled ? [this.veil] : this.shown.map(({el}) => el)
    // Those that stay are not moved, so that they keep the focus.
    for (const el of [...this.grid.children]) if (!wanted.includes(el)) el.remove()
    wanted.forEach((el, k) => this.grid.children[k] === el || this.grid.insertBefore(el, this.grid.children[k] ?? null))
    this.grid.classList.toggle("focus", layout.focus)
    this.grid.classList.toggle("abreast-pair", layout.pair)
    this.place()
  }

  /** Moves each card's widgets into its head. Panel draws only those that have a place, so the rest wait unseen. */
  place(controls = this.controls) {
    this.controls = controls
    for (const [key, el] of controls) {
      const card = this.all.get(key)
      if (card && el.parentElement !== card.head) card.head.insertBefore(el, card.unzoom)
      if (!el.parentElement) byId("waiting").append(el)
    }
  }

  /**
   * `drag` says which cards are passing through frames, and whether the slider is still held. Meanwhile the
   * plots after the first take turns, so that a slow device keeps up with the finger. Returns whether some still wait.
   */
  paint(drag) {
    const magnified = root.classList.contains("projector") ? PROJECTED : 1, alone = this.layout.focus && this.shown.length === 1
    const optionsOf = (card) => ({passing: drag.passing(card), magnified, alone})
    for (const card of this.shown) card.paint(drag.held)
    const plotted = this.shown.filter(({plots}) => plots.length), due = plotted.filter((card) => !card.isDrawn(optionsOf(card)))
    const others = drag.held ? due.filter((card) => card !== plotted[0]).sort((a, b) => a.drawnAt - b.drawnAt) : []
    const now = performance.now(), rested = plotted.every(({drawnAt}, k) => !k || now - drawnAt > TURN)
    const waiting = others.slice(rested ? 1 : 0)
    for (const card of due) if (!waiting.includes(card)) card.draw(optionsOf(card))
    return waiting.length > 0
  }

  /** The colours of axes are the theme's, which a plot reads only when it paints. */
  repaint() {
    for (const card of this.all.values()) for (const {view} of card.plots) view?.request_repaint()
  }

  ready() {
    return Promise.all(this.shown.flatMap(({plots}) => plots.map(({ready}) => ready)))
  }
}
