// A drag of a slider, by pointer or by a held key. It is joined to browser.js.
//
// While it lasts the slider sends no values by itself. The quick cards show the nearest of the frames
// that app/page/ahead.py has sent, and the server is told the slider's place at the pace that it asks
// for, whenever the slider rests, and when it is let go.

/** Milliseconds: of a pointer over a slider, and of a rest. */
const HOVER = 80, REST = 200
/** The share of its slider by which a plot may lag before it is dimmed. Words may not lag at all. */
const LAG = 0.1
/** The most reports that may be on their way at once, where the pictures have only those to follow. */
const IN_FLIGHT = 3

const viewOf = (el) => Bokeh.index.query_one((view) => view.el === el)

/** The slider that an event is on, if it is one of the lab's, and the handle that is meant. */
function trackOf(event) {
  const path = event.composedPath(), host = path.find((node) => node.matches?.(".FloatSlider, .year"))
  const slider = host && viewOf(host)?.model
  if (!slider?.tags.length) return null
  const gaps = [...host.shadowRoot.querySelectorAll(".noUi-handle")].map((el) => {
    const {left, right} = el.getBoundingClientRect()
    return path.includes(el) ? -1 : Math.abs((left + right) / 2 - event.clientX)
  })
  return {host, slider, name: slider.tags[0], handle: gaps[1] < gaps[0] ? 1 : 0}
}

const positionOf = ({slider, handle}) => [slider.value].flat()[handle]

/** What a slider's box shows at a position. `Slider` in bound.py gives the value itself by the same rule. */
function boxText({tags: [, scale, low, high, stops], end, step}, position) {
  if (scale === "log") return position < 0 ? "0" : String(+(low * (high / low) ** (position / stops)).toPrecision(2))
  if (scale === "endless" && position > end - step / 2) return "inf"
  return Math.abs(position) > 1e-9 * step ? String(+position.toPrecision(12)) : "0"
}

class Dragging {
  constructor(send, cards) {
    /** `drag` lasts from a grab until the exact pictures of its last place have come. */
    Object.assign(this, {send, cards, page: {}, drag: null, frames: null, pointed: null, reports: 0})
    addEventListener("focusin", (event) => this.point(trackOf(event)), true)
    addEventListener("pointerdown", (event) => event.button || this.grab(trackOf(event), "pointer"), true)
    addEventListener("keydown", (event) => event.repeat && /^(Arrow|Page)/.test(event.key) && this.grab(trackOf(event), "key"), true)
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => this.release("pointer"), true)
    addEventListener("pointermove", (event) => event.buttons || this.release("pointer"), true)
    addEventListener("keyup", () => this.release("key"), true)
    addEventListener("blur", () => this.release(this.drag?.by))
    // A `pointerover` between two of Bokeh's widgets would never reach the window.
    addEventListener("pointermove", (event) => event.buttons || this.point(trackOf(event)), true)
  }

  get held() {
    return Boolean(this.drag?.by)
  }

  point(track) {
    if (track?.name === this.pointed?.name && track?.handle === this.pointed?.handle) return
    this.pointed = track
    clearTimeout(this.hovering)
    if (track) this.hovering = setTimeout(() => this.held || this.ask(track), HOVER)
  }

  ask({name, handle}) {
    this.send("ahead", {slider: name, handle, held: this.held})
  }

  grab(track, by) {
    if (!track || this.held) return
    const earlier = this.drag?.name === track.name && this.drag.handle === track.handle ? this.drag : null
    if (!earlier) this.finish()
    const position = positionOf(track), changed = () => this.moved()
    // `places` has the slider's position at each report. `exactAt` has that of each card's exact picture, and `near` about that of its latest.
    const fresh = {moved: false, sentAt: performance.now(), places: new Map([[this.page.slid, position]]), exactAt: new Map(), near: new Map()}
    this.drag = {...(earlier ?? fresh), ...track, by, changed, sent: position, last: [track.slider.value].flat()}
    track.slider.setv({syncable: false}, {sync: false})
    track.slider.properties.value.change.connect(changed)
    this.ask(track)
    this.caughtUp({})
  }

  moved() {
    const {drag} = this, values = [drag.slider.value].flat(), handle = values.findIndex((value, k) => value !== drag.last[k])
    drag.last = values
    if (handle < 0) return
    // The two ends of a season may lie too close for the grab to have told them apart.
    if (handle !== drag.handle) Object.assign(drag, {handle, sent: NaN, places: new Map(), exactAt: new Map(), near: new Map()}), this.ask(drag)
    drag.moved = true
    this.fillBox(boxText(drag.slider, positionOf(drag)))
    clearTimeout(this.resting)
    this.resting = setTimeout(() => this.rest(), REST)
    this.keepPace()
    this.paint() // at once, so that Bokeh paints in this very frame
  }

  paintSoon() {
    this.painting ??= requestAnimationFrame(() => this.paint())
  }

  fillBox(text) {
    const box = this.drag.host.matches(".FloatSlider") && this.drag.host.previousElementSibling
    if (box) box.shadowRoot.querySelector("input").value = text ?? viewOf(box).model.value
  }

  keepPace() {
    const {pace, frameless, slid} = this.page
    if (pace === null || this.reports - slid >= (frameless ? IN_FLIGHT : 1)) return
    if (performance.now() - this.drag.sentAt >= 1000 * pace) this.rest()
  }

  rest() {
    if (this.held && positionOf(this.drag) !== this.drag.sent) this.report()
  }

  report() {
    const {drag} = this, position = positionOf(drag), windows = {}
    for (const card of this.cards.shown) if (this.passing(card)) windows[card.key] = card.plots.map(({spans}) => spans.flat())
    Object.assign(drag, {sent: position, sentAt: performance.now()})
    drag.places.set(++this.reports, position)
    this.send("slide", {slider: drag.name, handle: drag.handle, position, held: this.held, number: this.reports, windows})
  }

  release(by) {
    const {drag} = this
    if (!by || drag?.by !== by) return
    drag.by = null
    if (drag.moved) this.paint()
    drag.slider.properties.value.change.disconnect(drag.changed)
    drag.slider.setv({syncable: true}, {sync: false})
    clearTimeout(this.resting)
    if (!drag.moved) return this.finish()
    this.report()
    drag.slider.setv({value: drag.slider.value}, {check_eq: false}) // the widget on the server catches up
  }

  finish() {
    if (this.drag?.moved) this.fillBox()
    this.drag = null
    for (const card of this.cards.all.values()) Object.assign(card, {frame: null, lagging: false})
  }

  /** A batch of frames has come. */
  receive({number, slider: [name, handle], still}, {frames, dropped}) {
    if (number !== this.page.frames) return
    if (this.frames?.number !== number) this.frames = {number, name, handle, still, cards: new Map()}
    const {cards} = this.frames
    for (const [position, drawn] of frames) {
      for (const [key, frame] of Object.entries(drawn)) cards.set(key, [...(cards.get(key) ?? []), {position, frame}])
    }
    for (const key of dropped) cards.delete(key)
    if (this.drag) this.paintSoon()
  }

  /** The server has spoken. `changes` are those of the cards. */
  follow(page, changes) {
    this.page = page
    if (this.frames && this.frames.number !== page.frames) {
      this.frames = null
      if (!page.frames && (this.held || this.pointed)) this.ask(this.held ? this.drag : this.pointed)
    }
    if (this.drag) this.caughtUp(changes)
    if (!this.held) return this.paint()
    this.keepPace()
    this.paintSoon()
  }

  caughtUp(changes) {
    const {drag, page} = this, answered = page.slid === this.reports
    for (const card of this.cards.shown) {
      const behind = page.behind.includes(card.key), redrawn = changes[card.key]?.charts
      if (!behind) drag.exactAt.set(card.key, drag.places.get(page.slid))
      else if (redrawn) drag.exactAt.delete(card.key)
      if (!behind || redrawn) drag.near.set(card.key, drag.places.get(page.slid))
    }
    const waiting = this.cards.shown.some((card) => page.behind.includes(card.key) && (card.frame || (card.lagging && !card.exact.stale)))
    if (!this.held && answered && !waiting) this.finish()
  }

  framesAtHand() {
    const {drag, frames} = this
    return drag && frames?.name === drag.name && frames.handle === drag.handle ? frames : null
  }

  framesOf(card) {
    return this.framesAtHand()?.cards.get(card.key) ?? []
  }

  passing(card) {
    return Boolean(this.drag?.moved && this.framesOf(card)[0]?.frame.charts)
  }

  /** Each card shows its nearest frame. Its exact picture counts as one, and wins a tie. */
  paint() {
    cancelAnimationFrame(this.painting)
    this.painting = null
    for (const card of this.drag?.moved ? this.cards.shown : []) {
      const position = positionOf(this.drag), exactAt = this.drag.exactAt.get(card.key)
      let gap = exactAt === undefined ? Infinity : Math.abs(exactAt - position)
      card.frame = null
      for (const each of this.framesOf(card)) {
        if (Math.abs(each.position - position) < gap) [gap, card.frame] = [Math.abs(each.position - position), each.frame]
      }
      const {near, slider: {start, end}} = this.drag, still = this.framesAtHand()?.still.includes(card.key)
      const lag = card.frame ? gap : Math.abs(near.get(card.key) - position)
      card.lagging = !still && !(card.plots.length || card.frame ? lag <= LAG * (end - start) : gap === 0)
    }
    if (this.cards.paint({held: this.held, passing: (card) => this.passing(card)})) this.paintSoon()
  }
}
