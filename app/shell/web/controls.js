// Native inputs, so that they work by keyboard, touch and screen reader.

let controlCount = 0
const tidy = (number, digits = 12) => String(+number.toPrecision(digits))

function labelled(spec, type, ...inputs) {
  const id = (inputs[0].id = `control-${controlCount++}`)
  const label = el("label", {for: id})
  const problem = el("p.problem", {role: "alert", hidden: ""})
  const node = el(`.control.${type}`, {"data-key": spec.key}, label, ...inputs, problem)
  const update = (spec) => {
    fill(label, [spec.label, spec.symbol], ([words, symbol]) => [words, symbol ? el("i", {}, symbol) : ""])
    node.title = spec.help || ""
    say(problem, spec.problem)
    inputs[0].setAttribute("aria-invalid", Boolean(spec.problem))
  }
  return {node, update}
}

function slider(spec, wire) {
  const LOG_STOPS = 200
  const range = el("input", {type: "range"})
  const box = el("input.box", {type: "text", autocomplete: "off", spellcheck: "false"})
  const {node, update} = labelled(spec, "slider", box, range)
  let typing = false
  let dragging = false
  const valueAt = (stop) =>
    spec.endless && stop > spec.max - spec.step / 2 ? "inf" : !spec.log ? tidy(stop) : stop < 0 ? "0" : tidy(spec.min * (spec.max / spec.min) ** (stop / LOG_STOPS), 2)
  const stopAt = (value) =>
    !spec.log ? value : value <= 0 ? -1 : (LOG_STOPS * Math.log(value / spec.min)) / Math.log(spec.max / spec.min)
  const paint = () => {
    range.style.setProperty("--filled", `${(100 * (range.value - range.min)) / (range.max - range.min)}%`)
    range.setAttribute("aria-valuetext", box.value)
  }
  const commit = (text) => {
    typing = false
    box.value = text
    paint()
    wire.set(spec.key, text)
  }
  range.addEventListener("input", () => commit(valueAt(+range.value)))
  range.addEventListener("pointerdown", () => (dragging = true))
  for (const end of ["pointerup", "pointercancel"]) range.addEventListener(end, () => (dragging = false))
  box.addEventListener("input", () => (typing = true))
  box.addEventListener("change", () => commit(box.value.trim()))
  box.addEventListener("blur", () => (typing = false))
  box.addEventListener("keydown", (event) => {
    const sign = {ArrowUp: 1, ArrowDown: -1}[event.key]
    if (!sign || !Number.isFinite(+box.value)) return
    event.preventDefault()
    const step = spec.whole ? spec.step : 10 * spec.step
    commit(spec.log ? tidy(box.value * 1.25 ** sign, 2) : tidy(+(+box.value + sign * step).toFixed(12)))
  })
  return {
    node,
    update(next) {
      const refused = next.problem && next.problem === spec.problem && node.shown
      spec = next
      update(spec)
      node.shown = true
      range.setAttribute("aria-label", `${spec.label} ${spec.symbol}`.trim())
      if (!dragging) {
        const ends = spec.log ? [spec.zero ? -1 : 0, LOG_STOPS, 1] : [tidy(spec.min), spec.max, spec.step]
        ;[range.min, range.max, range.step] = ends
      }
      // An answer to an older message must not pull the slider back.
      if (wire.waiting(spec.key)) return
      if (!spec.log || valueAt(+range.value) !== spec.text) range.value = spec.text === "inf" ? range.max : stopAt(+spec.text)
      if (!typing && !spec.problem && !refused) box.value = spec.text
      paint()
    },
  }
}

function select(spec, wire) {
  const input = el("select", {onchange: () => wire.set(spec.key, input.value)})
  const {node, update} = labelled(spec, "select", input)
  return {
    node,
    update(spec) {
      update(spec)
      fill(input, spec.options, (options) => options.map(([value, words]) => el("option", {value}, words)))
      if (!wire.waiting(spec.key)) input.value = spec.text
    },
  }
}

function toggle(spec, wire) {
  const input = el("input", {type: "checkbox", onchange: () => wire.set(spec.key, input.checked ? "1" : "0")})
  const {node, update} = labelled(spec, "toggle", input)
  return {
    node,
    update(spec) {
      update(spec)
      if (!wire.waiting(spec.key)) input.checked = spec.text === "1"
    },
  }
}

function buttons(spec, wire) {
  const node = el(".control.buttons")
  const make = ({action, primary}) => {
    const node = button(primary ? ".primary" : "", "", () => wire.send({type: "press", key: action}))
    return {node, update: ({label}) => say(node, label)}
  }
  return {node, update: (spec) => keep(node, spec.buttons, (b) => b.action, make)}
}

function showControls(node, specs, wire) {
  const makers = {slider, season, text, file, select, toggle, buttons}
  keep(node, specs, (spec) => `${spec.type} ${spec.key}`, (spec) => makers[spec.type](spec, wire))
}
