// A season as a bar on a calendar, with a handle at each end.

const MONTHS = "Jan 31,Feb 28,Mar 31,Apr 30,May 31,Jun 30,Jul 31,Aug 31,Sep 30,Oct 31,Nov 30,Dec 31".split(",").map((m) => m.split(" "))
const STOPS = 360

/** Months are twelfths of the year, as in the published settings. */
function dateOf(share) {
  const months = Math.min(12 * share + 1e-9, 12 - 1e-9)
  const [name, days] = MONTHS[Math.floor(months)]
  return `${1 + Math.floor((months % 1) * days)} ${name}`
}

function season(spec, wire) {
  const ends = [0, 1].map(() => el("input", {type: "range", min: 0, max: STOPS, step: 1}))
  const [label, dates, problem] = [el("span"), el("span.dates"), el("p.problem", {role: "alert"})]
  const year = el(".year", {}, ...MONTHS.map(([name]) => el("span", {"aria-hidden": true}, name[0])), ...ends)
  const node = el(".control.season", {"data-key": spec.key}, label, dates, year, problem)
  const keys = () => [spec.first, spec.last]
  const paint = () => {
    const shares = ends.map((end) => end.value / STOPS)
    year.style = `--first:${100 * shares[0]}%;--last:${100 * shares[1]}%;--colour:${spec.colour}55;--edge:${spec.colour}`
    say(dates, shares.map(dateOf).join(" to "))
    ends.forEach((end, k) => end.setAttribute("aria-valuetext", dateOf(shares[k])))
    // Where the handles meet, the one with room to move goes on top.
    ends[0].style.zIndex = shares[0] > 0.5 ? 1 : 0
  }
  ends.forEach((end, k) => end.addEventListener("input", () => (paint(), wire.set(keys()[k], String(end.value / STOPS)))))
  return {
    node,
    update(next) {
      spec = next
      say(label, spec.label)
      say(problem, spec.problem)
      ends.forEach((end, k) => {
        end.ariaLabel = `${spec.label} ${k ? "until" : "from"}`
        if (!wire.waiting(keys()[k])) end.value = spec.values[k] * STOPS
      })
      paint()
    },
  }
}
