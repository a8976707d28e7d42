// Charts the timing margins: a bar for each limit, on a scale that puts every minimum at the same place.

function limitBar({ least, greatest, limit, isMinimum }, resolution) {
  const scale = isMinimum ? 3 * limit : 1.5 * limit;
  const share = (time) => 100 * within(time / scale, 0, 1);
  const at = (time) => `${share(time)}%`;
  const box = (kind, from, to, inset = 0) =>
    svg("rect", { class: kind, x: at(from), y: inset, width: `${share(to) - share(from)}%`, height: 18 - 2 * inset });
  const worst = isMinimum ? least : greatest;
  return svg("svg", { height: 18, role: "img", "aria-label": `${duration(least)} to ${duration(greatest)}` },
    box("track", 0, scale),
    isMinimum ? box("beyond", 0, limit) : box("beyond", limit, scale),
    box("doubt", limit - resolution, limit + resolution),
    svg("line", { class: "edge", x1: at(limit), x2: at(limit), y1: -1, y2: 19 }),
    box("range", least, greatest, 6),
    worst > scale
      ? svg("svg", { x: "100%" }, svg("path", { class: "range", d: "M-8 3l9 6l-9 6z" }))
      : svg("circle", { class: "range", cx: at(worst), cy: 9, r: 4.5 }));
}

function limitRow(row, resolution) {
  const { rule, least, greatest, limit, isMinimum } = row;
  const margin = Number((isMinimum ? least - limit : limit - greatest).toFixed(13));
  // A row with two limits has one verdict, which may be due to the other limit.
  const ofThisLimit = row.verdict === "fail" && margin < -resolution ? "fail" : row.verdict !== "pass" && margin < resolution ? "unresolved" : "pass";
  const verdict = row.isOnlyLimit ? row.verdict : ofThisLimit;
  const numbers = [duration(isMinimum ? least : greatest), `${isMinimum ? "\u2265" : "\u2264"} ${duration(limit)}`, (margin > 0 ? "+" : "") + duration(margin)];
  return html("div", { class: verdict, title: `${rule}: ${duration(least)} to ${duration(greatest)}` },
    html("span", { class: "name" }, rule), limitBar(row, resolution), numbers.map((text) => html("span", {}, text)), html("span", { class: "verdict" }, verdict));
}

function timingCharts(capture) {
  const tables = new Map();
  for (const indices of capture.timing) {
    const [title, rule, minimum, maximum, least, greatest, verdict] = indices.flatMap((index) => shared[index]);
    if (!tables.has(title)) tables.set(title, []);
    for (const [limit, isMinimum] of [[minimum, true], [maximum, false]]) {
      if (limit) tables.get(title).push({ rule, least, greatest, limit, isMinimum, verdict, isOnlyLimit: !(minimum && maximum) });
    }
  }
  if (!tables.size) return [];
  const key = (kind, text) => html("span", {}, html("span", { class: `key ${kind}` }), text);
  return [
    html("h3", {}, "Timing margins"),
    html("p", { class: "quiet keys" },
      key("range", "values seen, with a dot at the worst"), key("beyond", "beyond the limit"), key("doubt", "within one sample of the limit")),
    [...tables].map(([title, rows]) => [
      html("h4", {}, title),
      html("div", { class: "margins" },
        html("div", { class: "quiet heads" }, ["worst", "limit", "margin"].map((text) => html("span", {}, text))),
        rows.map((row) => limitRow(row, 1 / capture.rate))),
    ]),
  ];
}
