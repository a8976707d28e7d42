// Charts the timing margins: a bar for each limit, on a scale that puts every minimum at the same place.

const BAR = { left: 130, width: 470, pitch: 24 };

function limitBar(row, y, resolution) {
  const { rule, least, greatest, limit, isMinimum } = row;
  const scale = isMinimum ? 3 * limit : 1.5 * limit;
  const x = (time) => BAR.left + BAR.width * Math.max(0, Math.min(time / scale, 1));
  const box = (kind, from, to, inset = 0) =>
    svg("rect", { class: kind, x: from, y: y + inset, width: Math.max(to - from, 0), height: 18 - 2 * inset });
  const worst = isMinimum ? least : greatest;
  const margin = Number((isMinimum ? least - limit : limit - greatest).toFixed(13));
  // A row with two limits has one verdict, which may be due to the other limit.
  const ofThisLimit = row.verdict === "fail" && margin < -resolution ? "fail" : row.verdict !== "pass" && margin < resolution ? "unresolved" : "pass";
  const verdict = row.isOnlyLimit ? row.verdict : ofThisLimit;
  const label = (at, text, kind = "") => svg("text", { x: at, y: y + 13, class: kind, "text-anchor": "end" }, text);
  return svg("g", { class: verdict },
    svg("title", {}, `${rule}: ${duration(least)} to ${duration(greatest)}`),
    svg("text", { x: 0, y: y + 13 }, rule),
    box("track", x(0), x(scale)),
    isMinimum ? box("beyond", x(0), x(limit)) : box("beyond", x(limit), x(scale)),
    box("doubt", x(limit - resolution), x(limit + resolution)),
    svg("path", { class: "edge", d: `M${x(limit)} ${y - 1}v20` }),
    box("range", x(least), x(greatest), 6),
    worst > scale
      ? svg("path", { class: "range", d: `M${x(scale) - 8} ${y + 3}l9 6l-9 6z` })
      : svg("circle", { class: "range", cx: x(worst), cy: y + 9, r: 4.5 }),
    label(690, duration(worst)),
    label(790, `${isMinimum ? "\u2265" : "\u2264"} ${duration(limit)}`),
    label(880, (margin > 0 ? "+" : "") + duration(margin)),
    label(968, verdict, "verdict"));
}

function timingCharts(capture) {
  const tables = new Map();
  for (const [title, rule, least, greatest, minimum, maximum, verdict] of capture.timing) {
    if (!tables.has(title)) tables.set(title, []);
    for (const [limit, isMinimum] of [[minimum, true], [maximum, false]]) {
      if (limit) tables.get(title).push({ rule, least, greatest, limit, isMinimum, verdict, isOnlyLimit: !(minimum && maximum) });
    }
  }
  if (!tables.size) return [];
  const key = (kind, text) => [html("span", { class: `key ${kind}` }), text];
  const heading = (x, text) => svg("text", { x, y: 12, class: "quiet", "text-anchor": "end" }, text);
  return [
    html("h3", {}, "Timing margins"),
    html("p", { class: "quiet" },
      key("range", "values seen, with a dot at the worst"), key("beyond", "beyond the limit"), key("doubt", "within one sample of the limit")),
    ...[...tables].flatMap(([title, rows]) => [
      html("h4", {}, title),
      svg("svg", { class: "margins", viewBox: `0 0 970 ${20 + rows.length * BAR.pitch}`, role: "img", "aria-label": title },
        heading(690, "worst"), heading(790, "limit"), heading(880, "margin"),
        rows.map((row, index) => limitBar(row, 20 + index * BAR.pitch, 1 / capture.rate))),
    ]),
  ];
}
