// Figures are exported in the browser, with their title, legend and parameters.

function svgNode(name, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name)
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value)
  node.append(...children)
  return node
}

const MARKERS = {
  circle: "M8 2a4 4 0 1 0 .01 0z",
  square: "M4 2h8v8h-8z",
  diamond: "M8 0l5 6-5 6-5-6z",
  triangle: "M8 1l5 9h-10z",
  inverted_triangle: "M8 11l5-9h-10z",
  star: "M8 0l1.6 4 4.4.3-3.4 2.8 1.1 4.3L8 9l-3.7 2.4 1.1-4.3L2 4.3 6.4 4z",
  x: "M4 2l8 8M12 2l-8 8",
  cross: "M8 1v10M3 6h10",
}

/** A legend's sample of a line, marker, band or colour scale. */
function swatch({mark, colour, colours}) {
  const width = colours ? 72 : 16
  const svg = svgNode("svg", {width, height: 12, viewBox: `0 0 ${width} 12`, "aria-hidden": true})
  const [shape, hollow] = mark.split(" ")
  if (colours) {
    const id = `ramp-${colours.join("").replaceAll("#", "")}`
    const stops = colours.map((c, k) => svgNode("stop", {offset: k / (colours.length - 1), "stop-color": c}))
    svg.append(svgNode("linearGradient", {id}, ...stops), svgNode("rect", {width, y: 1, height: 10, fill: `url(#${id})`}))
  } else if (shape === "band" || shape === "block") {
    svg.append(svgNode("rect", {width, height: 12, rx: 2, fill: colour, opacity: shape === "band" ? 0.3 : 1}))
  } else if (shape in MARKERS) {
    svg.append(svgNode("path", {d: MARKERS[shape], fill: hollow ? "none" : colour, stroke: colour, "stroke-width": 1.5}))
  } else {
    const dashes = {dashed: "5 3", dotted: "2 3"}[shape] ?? "none"
    svg.append(svgNode("path", {d: "M0 6h16", stroke: colour, "stroke-width": 2.2, "stroke-dasharray": dashes}))
  }
  return svg
}

/** A legend entry as the words and swatches that make it up. */
function legendParts(entry) {
  return entry.ends ? [`${entry.label} ${entry.ends[0]}`, swatch(entry), entry.ends[1]] : [swatch(entry), entry.label]
}

async function composeFigure(spec, area, label) {
  const MARGIN = 14
  const box = area.getBoundingClientRect()
  const width = Math.ceil(Math.max(box.width, 360)) + 2 * MARGIN
  const root = svgNode("svg", {width, "font-family": "sans-serif", "font-size": 12})
  root.append(svgNode("title", {}, `${spec.title}: ${label}`), svgNode("rect", {width: "100%", height: "100%", fill: "#fff"}))
  const ruler = document.createElement("canvas").getContext("2d")
  ruler.font = "12px sans-serif"
  let y = MARGIN + 12
  root.append(svgNode("text", {x: MARGIN, y, "font-size": 15, "font-weight": 600, fill: "#1b2330"}, spec.title))
  const sizeOf = (part) => (typeof part === "string" ? ruler.measureText(part).width : +part.getAttribute("width")) + 5
  const flow = (groups, gap) => {
    let x = Infinity
    for (const parts of groups) {
      if (x + parts.reduce((sum, part) => sum + sizeOf(part), 0) > width - MARGIN) [x, y] = [MARGIN, y + 18]
      for (const part of parts) {
        const words = typeof part === "string"
        root.append(words ? svgNode("text", {x, y, fill: "#465061"}, part) : svgNode("g", {transform: `translate(${x} ${y - 10})`}, part))
        x += sizeOf(part)
      }
      x += gap
    }
  }
  flow(spec.legend.map(legendParts), 9)
  for (const [id] of spec.pictures) {
    const view = plotView(id)
    const at = view.el.getBoundingClientRect()
    const transform = `translate(${MARGIN + at.left - box.left} ${y + 8 + at.top - box.top})`
    root.append(svgNode("g", {transform}, await plotAsSvg(view)))
  }
  y += box.height + 8
  for (const text of [label, spec.note]) flow(text.split(" ").filter(Boolean).map((word) => [word]), -1)
  const height = Math.ceil(y + MARGIN)
  root.setAttribute("height", height)
  root.setAttribute("viewBox", `0 0 ${width} ${height}`)
  return new Blob([new XMLSerializer().serializeToString(root)], {type: "image/svg+xml"})
}

async function rasterise(svg) {
  const image = el("img", {src: URL.createObjectURL(svg)})
  await image.decode()
  const canvas = el("canvas", {width: 2 * image.width, height: 2 * image.height})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  URL.revokeObjectURL(image.src)
  return new Promise((resolve) => canvas.toBlob(resolve))
}

function download(blob, name) {
  const link = el("a", {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}
