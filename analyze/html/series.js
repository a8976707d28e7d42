// Charts currents and voltages over time. Outputs that behave alike share a strip.

const STRIP = { left: 150, width: 740, height: 44, pitch: 62 };

function alike(series) {
  const groups = new Map();
  for (const each of series) {
    const key = JSON.stringify([each.unit, each.values]);
    if (!groups.has(key)) groups.set(key, { ...each, names: [] });
    groups.get(key).names.push(each.name);
  }
  return [...groups.values()];
}

function strip(capture, device, group, top, x) {
  const peak = Math.max(0, ...group.values);
  const floor = top + STRIP.height;
  const y = (value) => floor - (peak ? (STRIP.height * value) / peak : 0);
  let [line, area, gaps] = ["", "", ""];
  group.values.forEach((value, index) => {
    const [from, to] = [x(device.times[index]), x(device.times[index + 1] ?? capture.end)];
    if (value === null) {
      gaps += `M${from} ${top}H${to}V${floor}H${from}z`;
      return;
    }
    line += (group.values[index - 1] ?? null) === null ? `M${from} ${y(value)}H${to}` : `V${y(value)}H${to}`;
    area += `M${from} ${floor}V${y(value)}H${to}V${floor}z`;
  });
  const names = group.names.length > 3 ? `${group.names[0]} \u2026 ${group.names.at(-1)} (${group.names.length})` : group.names.join(", ");
  const axis = (value) => svg("text", { class: "quiet", x: STRIP.left - 6, y: y(value) + 4, "text-anchor": "end" }, `${rounded(value, 3)} ${group.unit}`);
  return svg("g", { "data-name": group.names.join(" ") },
    svg("text", { x: 0, y: top + 27, "font-weight": 600 }, names, svg("title", {}, group.names.join(", "))),
    axis(0), peak ? axis(peak) : null,
    svg("path", { class: "gridline", d: `M${STRIP.left} ${top}h${STRIP.width}M${STRIP.left} ${floor}h${STRIP.width}` }),
    svg("path", { class: "gap", d: gaps }), svg("path", { class: "area", d: area }), svg("path", { class: "level", d: line }),
    svg("text", { class: "reading", x: 968, y: top + 27, "text-anchor": "end" }));
}

function seriesChart(capture, device) {
  const figures = html("dl", { class: "figures inline" }, usageFigures(device));
  const groups = alike(device.series);
  if (!groups.length) return figures;
  const bottom = groups.length * STRIP.pitch;
  const x = (sample) => Number((STRIP.left + (STRIP.width * sample) / capture.end).toFixed(1));
  const upright = (kind, sample) => svg("path", { class: `marker ${kind}`, d: `M${x(sample)} 4V${bottom}` });
  const cursor = svg("g");
  const chart = svg("svg", { class: "series", viewBox: `0 0 970 ${bottom + 22}`, role: "img", "aria-label": "Outputs against time" },
    groups.map((group, index) => strip(capture, device, group, 10 + index * STRIP.pitch, x)),
    [0, 0.25, 0.5, 0.75, 1].map((share) =>
      svg("text", { class: "quiet", x: x(share * capture.end), y: bottom + 14, "text-anchor": "middle" }, moment(capture, share * capture.end))),
    capture.faults.map(([sample, severity]) => upright(severity, sample)), cursor);
  const caption = html("p", { class: "quiet" });
  const read = (sample) => {
    cursor.replaceChildren(upright("", sample));
    caption.textContent = `Values at ${moment(capture, sample)}; point at the chart for others. Currents are for one pin. Grey is unknown, and coloured dashes mark findings.`;
    chart.querySelectorAll(".reading").forEach((reading, index) => {
      const value = groups[index].values[indexAt(device.times, sample)];
      reading.textContent = value === null ? "unknown" : `${rounded(value, 3)} ${groups[index].unit}`;
    });
  };
  chart.addEventListener("pointermove", (event) => {
    const box = chart.getBoundingClientRect();
    const share = (((event.clientX - box.left) * 970) / box.width - STRIP.left) / STRIP.width;
    read(capture.end * Math.max(0, Math.min(share, 1)));
  });
  read(capture.end);
  return html("div", {}, chart, caption, figures);
}
