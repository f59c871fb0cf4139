// One chart as a BokehJS plot, which is built once and then only has its data replaced. It is joined to browser.js.

/** The same as `rounded_out` in models/analysis/ranges.py. */
function roundedOut([low, high]) {
  let step = 10 ** Math.floor(Math.log10(high - low))
  step /= high - low < 2.5 * step ? 5 : high - low < 6 * step ? 2 : 1
  const [first, last] = [Math.floor(low / step) * step, Math.ceil(high / step) * step]
  return [first - 0.04 * (last - first), last + 0.04 * (last - first)]
}

/** The same as `steady` in app/plots/axes.py: the range that is shown stays while the data suit it. */
function steady(shown, [low, high]) {
  const suits = shown && shown[0] < low && high < shown[1] && high - low > 0.45 * (shown[1] - shown[0])
  return suits ? shown : roundedOut([low, high])
}

function multiples(low, high, least) {
  const power = 10 ** Math.floor(Math.log10(least)), step = power * [1, 2, 5, 10].find((n) => n * power >= least)
  const first = Math.ceil(low / step)
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, k) => (first + k) * step)
}

/** The same as `log_ticks` in app/plots/axes.py. */
function logTicks(span, count) {
  const low = Math.min(...span), high = Math.max(...span), decades = high - low, shift = Math.floor(low)
  if (!(decades > 1e-12 && decades < 1e6)) return []
  if (decades > Math.max(2.2, count / 2)) return multiples(low, high, Math.max(1, decades / (count + 2)))
  if (decades > 0.9) {
    const powers = Array.from({length: Math.ceil(high) - shift}, (_, k) => shift + k)
    return powers.flatMap((k) => [1, 2, 5].map((n) => k + Math.log10(n))).filter((at) => low <= at && at <= high)
  }
  const first = 10 ** (low - shift), last = 10 ** (high - shift)
  return multiples(first, last, (last - first) / (count + 2)).map((x) => shift + Math.log10(x))
}

/** Arrows as one broken line, as `Chart.stroked` makes them. */
function arrowStrokes({x, y, dx, dy}, length, [[x0, x1], [y0, y1]]) {
  const wide = (x1 - x0) / LOOK.ASPECT, high = y1 - y0, line = {x: [], y: []}
  for (let k = 0; k < x.length; k++) {
    if (!(x0 <= x[k] && x[k] <= x1 && y0 <= y[k] && y[k] <= y1)) continue
    const scale = length / 2 / Math.hypot(dx[k] / wide, dy[k] / high), u = (scale * dx[k]) / wide, v = (scale * dy[k]) / high
    for (const [along, aside] of [[-1, 0], [1, 0], [NaN, 0], [0.3, 0.4], [1, 0], [0.3, -0.4], [NaN, 0]]) {
      line.x.push(x[k] + (along * u + aside * v) * wide)
      line.y.push(y[k] + (along * v - aside * u) * high)
    }
  }
  return line
}

class Plot {
  /** `act` is told of clicks and zooms. */
  constructor(slot, {square, zoomable, grid}, act) {
    this.axes = [0, 1].map(() => new Bokeh.LinearAxis({
      ticker: new Bokeh.BasicTicker(),
      formatter: new Bokeh.CustomJSTickFormatter({args: {log: false}, code: LOOK.TICKS}),
      major_label_policy: new Bokeh.NoOverlap({min_distance: 4}),
      ...LOOK.AXIS,
    }))
    this.grids = grid ? this.axes.map((axis, dimension) => new Bokeh.Grid({axis, dimension})) : []
    this.mark = new Bokeh.Span(LOOK.MARK)
    this.ranges = [0, 1].map(() => new Bokeh.Range1d({start: 0, end: 1}))
    this.model = new Bokeh.Plot({
      x_range: this.ranges[0], y_range: this.ranges[1], below: [this.axes[0]], left: [this.axes[1]],
      center: [...this.grids, this.mark], min_border_left: 62, ...LOOK.PLOT,
    })
    // A finger on a plot scrolls the page. Zooming is then in the card's menu.
    if (zoomable && !TOUCH) this.model.add_tools(new Bokeh.BoxZoomTool({dimensions: "both", match_aspect: square}))
    this.model.on_event("tap", ({x, y}) => act("click", {at: [x, y]}))
    this.model.on_event("rangesupdate", ({x0, x1, y0, y1}) => act("zoom", {window: [x0, x1, y0, y1]}))
    Object.assign(this, {slot, renderers: new Map(), looks: [], spans: [], ready: null, view: null})
  }

  /** Shows a drawing. A `passing` one, during a drag, leaves the axes as they are while its data suit them. */
  show(chart, options) {
    this.latest = [chart, options]
    if (this.ready && !this.view) return // Bokeh would miss a change while it builds the view
    if (chart) this.draw(chart, options)
    this.ready ??= this.mount()
  }

  async mount() {
    const first = this.latest, page = new Bokeh.Document()
    page.config.notifications = null
    page.add_root(this.model)
    ;[this.view] = await Bokeh.Plotting.show(page, this.slot)
    if (this.latest !== first) this.show(...this.latest)
  }

  /** Where a pointer is, in the units of the axes. */
  placeOf({clientX, clientY}) {
    const {left, top} = this.view.el.getBoundingClientRect(), {x_scale, y_scale} = this.view.frame
    return [x_scale.invert(clientX - left), y_scale.invert(clientY - top)]
  }

  draw({axes, layers, pinnedNeeds}, {passing, magnified, tall}) {
    axes.forEach(({look, span, needed}, k) => {
      if (passing && needed) {
        const [low, high] = pinnedNeeds?.[k] ?? needed
        span = steady(this.spans[k], [Math.min(low, needed[0]), Math.max(high, needed[1])])
      }
      this.spans[k] = span
      this.ranges[k].setv({start: span[0], end: span[1]})
      this.style(k, look, magnified, Math.round(((look.numbers || 6) * (k && tall ? 2 : 1)) / magnified))
    })
    this.mark.location = layers.find(({name}) => name === "mark")?.data.x()[0] ?? null
    const shown = layers.filter(({name}) => name !== "mark").map((layer) => this.renderer(layer))
    for (const {renderer} of this.renderers.values()) renderer.visible = shown.includes(renderer)
    const stacked = this.model.renderers.filter((renderer) => renderer.visible)
    if (shown.some((renderer, k) => renderer !== stacked[k])) {
      this.model.renderers = [...shown, ...this.model.renderers.filter((renderer) => !renderer.visible)]
    }
  }

  style(k, {name, log, ticks, visible, numbers}, magnified, count) {
    const fixed = ticks.length ? ticks.map(([at]) => at) : log ? logTicks(this.spans[k], count) : []
    const look = JSON.stringify([name, log, ticks, visible, numbers, magnified, count, fixed]), axis = this.axes[k]
    if (look === this.looks[k]) return
    this.looks[k] = look
    axis.formatter.args = {log}
    axis.setv({
      ticker: fixed.length ? new Bokeh.FixedTicker({ticks: fixed}) : new Bokeh.BasicTicker({desired_num_ticks: count}),
      axis_label: name,
      visible,
      major_label_overrides: new Map(ticks),
      axis_label_text_font_size: `${Math.floor(12 * magnified)}px`,
      major_label_text_font_size: `${numbers ? Math.round(11 * magnified) : 0}px`,
      major_label_text_alpha: numbers ? 1 : 0, // Safari draws a font of no size at its usual one
    })
    if (this.grids[k]) this.grids[k].visible = visible
    if (!k) return
    // Fixed, so that a longer tick label does not shift the frame.
    this.model.min_border_left = visible ? Math.round(62 * magnified) : 14
    this.slot.classList.toggle("bare", !visible)
  }

  /** A layer's renderer is made on first use, and hidden when a drawing leaves it out. */
  renderer(layer) {
    const key = [layer.name, layer.kind, ...Object.keys(layer.data)].join(), known = this.renderers.get(key)
    if (known?.layer === layer && layer.kind !== "arrows") return known.renderer
    let data = Object.fromEntries(Object.entries(layer.data).map(([name, column]) => [name, typeof column === "function" ? column() : column]))
    if (layer.kind === "arrows") data = arrowStrokes(data, layer.length, this.spans)
    const look = JSON.stringify([layer.look, layer.colours])
    const renderer = known?.renderer ?? this.added(layer, data)
    if (known && look !== known.look) {
      renderer.glyph.setv(layer.look)
      if (layer.colours) renderer.glyph.color_mapper.palette = layer.colours
    }
    if (known) renderer.data_source.data = data
    this.renderers.set(key, {renderer, layer, look})
    return renderer
  }

  added({kind, glyph, look, colours}, data) {
    const shading = colours && {color_mapper: new Bokeh.LinearColorMapper({palette: colours, ...LOOK.SHADES})}
    const renderer = new Bokeh.GlyphRenderer({
      data_source: new Bokeh.ColumnDataSource({data}),
      glyph: new Bokeh[glyph]({...look, ...shading}),
      level: LOOK.LEVELS[kind] ?? "glyph",
    })
    if (data.tip && !this.hover) this.model.add_tools((this.hover = new Bokeh.HoverTool({tooltips: "@tip", renderers: []})))
    if (data.tip) this.hover.renderers = [...this.hover.renderers, renderer]
    return renderer
  }
}
