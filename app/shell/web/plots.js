// The few things that need Bokeh's own views.

const plotView = (id) => Bokeh.index.query_one((view) => view.model.id === id)
const buildView = (model) => Bokeh.require("core/build_views").build_view(model)
const isPlot = (view) => view.model.type === "Plot" || view.model.type === "Figure"

function repaintPlots() {
  for (const view of Bokeh.index.query(isPlot)) view.request_repaint()
}

async function showPlot(figure, slot) {
  const view = await buildView(figure)
  Bokeh.index.add(view)
  view.build(slot)
  // A finger on a plot should scroll the page. Zooming is then in the card's menu.
  if (matchMedia("(pointer: coarse)").matches) {
    for (const tool of view.model.toolbar.tools) tool.setv({active: false}, {sync: false})
    view.canvas_view.events_el.style.touchAction = "manipulation"
  }
  // Bokeh scales images by nearest neighbour, which would drop thin lines from a density image.
  if (view.model.tags.includes("smooth")) {
    Object.defineProperty(view.canvas_view.primary.ctx, "imageSmoothingEnabled", {get: () => true, set() {}})
    view.request_repaint()
  }
}

/** A plot as vector SVG in the light theme, drawn by a second view that nobody sees. */
async function plotAsSvg(view) {
  const {width, height} = view.el.getBoundingClientRect()
  const style = `position:fixed;left:-9999px;top:0;display:flex;width:${width}px;height:${height}px`
  const stage = el("", {style, "data-theme": "light"})
  document.body.append(stage)
  const backend = (output_backend) => view.model.setv({output_backend}, {silent: true, sync: false})
  backend("svg")
  const twin = await buildView(view.model)
  try {
    twin.build(stage)
    await twin.ready
    await new Promise(requestAnimationFrame)
    return twin.export("svg", false).ctx.get_svg()
  } finally {
    backend("canvas")
    twin.remove()
    stage.remove()
  }
}
