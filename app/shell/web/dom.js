// The scripts in this folder are joined into one module, in the order that page.py lists.

/** An element. Strings become text nodes, so nothing from a user is ever read as markup. */
function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".")
  const node = document.createElement(name || "div")
  node.className = classes.join(" ")
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value)
    else if (value != null && value !== false) node.setAttribute(key, value)
  }
  node.append(...children.filter((child) => child != null))
  return node
}

function button(tag, label, onclick, attributes = {}) {
  return el(`button${tag}`, {type: "button", onclick, ...attributes}, label)
}

/** Set a node's text, and hide it while there is none. */
function say(node, text) {
  if (node.textContent !== (text || "")) node.textContent = text || ""
  node.hidden = !text
}

/** Refill `node` with `build(data)`, unless the data are what it already shows. */
function fill(node, data, build) {
  const signature = JSON.stringify(data)
  if (node.signature === signature) return
  node.signature = signature
  node.replaceChildren(...build(data))
}

/**
 * Keep one widget for each spec, in order. Widgets that stay are updated in place, so that they
 * keep the focus and any drag. `make(spec)` returns {node, update}.
 */
function keep(node, specs, identify, make) {
  node.widgets ??= new Map()
  const nodes = specs.map((spec) => {
    const id = identify(spec)
    if (!node.widgets.has(id)) node.widgets.set(id, make(spec))
    node.widgets.get(id).update(spec)
    return node.widgets.get(id).node
  })
  for (const child of [...node.children]) if (!nodes.includes(child)) child.remove()
  nodes.forEach((child, k) => node.children[k] === child || node.insertBefore(child, node.children[k] ?? null))
}

/** Scroll a row sideways until `child` is in its middle, as it may not be on a phone. */
function reveal(row, child) {
  const [outer, inner] = [row, child].map((node) => node.getBoundingClientRect())
  row.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2
}

/** A menu that closes when an item is chosen, the focus leaves it, or Escape is pressed. */
function dropdown(label, entries = []) {
  const items = el(".items", {onclick: () => (menu.open = false)}, ...entries.map(([words, act]) => button("", words, act)))
  const menu = el("details.menu", {}, el("summary", {}, label), items)
  menu.addEventListener("focusout", (event) => event.relatedTarget && !menu.contains(event.relatedTarget) && (menu.open = false))
  menu.addEventListener("keydown", (event) => event.key === "Escape" && (menu.open = false))
  return menu
}

/** An element around SVG that the server drew, which holds paths and nothing of a user's. */
function drawing(tag, attributes, svg) {
  return Object.assign(el(tag, attributes), {innerHTML: svg})
}
