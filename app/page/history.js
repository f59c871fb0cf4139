// Back and Forward. It is joined to browser.js.

/** Keeps the address in step with the page. What a hand has finished doing becomes an entry of the
 * history, and what changes by itself, such as a playing landscape, only amends the present one. */
function followHistory(revisit) {
  let wanted, playing, timer, writtenAt = -Infinity, held = false, acted = false, begun = false, fragment = location.hash
  const still = (search) => (playing ? search.replace(/&generation=\d+/, "") : search)

  function write() {
    timer = null
    if (held || !wanted) return
    const url = new URL(wanted, location.href)
    // In a frame, the history is the course page's.
    const entry = begun && acted && window === top && still(url.search) !== still(location.search)
    if (url.href !== location.href) history[entry ? "pushState" : "replaceState"](null, "", url), (writtenAt = performance.now())
    if (entry || !begun) acted = false
    begun = true
    fragment = location.hash
  }
  // Browsers limit how often the address may change. Within that, Back must find the last step at once.
  const soon = () => (timer = timer || setTimeout(write, writtenAt + 350 - performance.now()))
  const release = () => held && ((held = false), (acted = true), clearTimeout(timer), (timer = null), soon())
  const press = () => (timer && !held && write(), (held = acted = true))
  addEventListener("pointerdown", press, true)
  addEventListener("keydown", (event) => (event.key?.startsWith("Arrow") ? (held = true) : (acted = true)), true)
  for (const type of ["pointerup", "pointercancel", "keyup", "input", "blur"]) addEventListener(type, (event) => (type !== "blur" || event.target === window) && release(), true)
  addEventListener("input", () => (acted = true), true)
  addEventListener("pointermove", (event) => event.buttons || release(), true)
  addEventListener("popstate", () => {
    if (location.hash !== fragment) return location.reload() // another lesson
    wanted = null
    held = acted = false
    revisit(location.search)
  })
  return (address, animated) => ((wanted = address), (playing = animated), begun ? soon() : write())
}
