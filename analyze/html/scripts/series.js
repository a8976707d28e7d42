// Charts currents and voltages over time. Outputs that behave alike share a strip.

// A strip's own units. It is stretched to the width of the page.
const STRIP = { width: 1000, height: 44 };

const peakOf = (values) => values.reduce((peak, value) => Math.max(peak, value), 0);
const amount = (value, unit) => (value === null ? "unknown" : `${rounded(value, 3)} ${unit}`);

// Returns a function that gives each output's reading at a sample, by name. Its level is a share of its peak.
function seriesReader(device) {
  const peaks = device.series.map(({ values }) => peakOf(values));
  return (sample) => new Map(device.series.map(({ name, unit, values }, index) => {
    const value = values[indexAt(device.times, sample)];
    return [name, { level: value ? value / peaks[index] : 0, isUnknown: value === null, description: amount(value, unit) }];
  }));
}

function alike(series) {
  const groups = new Map();
  for (const each of series) {
    const key = JSON.stringify([each.unit, each.values]);
    if (!groups.has(key)) groups.set(key, { ...each, names: [] });
    groups.get(key).names.push(each.name);
  }
  return [...groups.values()];
}

function stripPaths(times, values, x, end) {
  const [peak, floor] = [peakOf(values), STRIP.height];
  const y = (value) => Number((floor - (peak ? (floor * value) / peak : 0)).toFixed(2));
  let [level, area, gap] = ["", "", ""];
  values.forEach((value, index) => {
    const [from, to] = [x(times[index]), x(times[index + 1] ?? end)];
    if (value === null) {
      gap += `M${from} 0H${to}V${floor}H${from}z`;
      return;
    }
    level += (values[index - 1] ?? null) === null ? `M${from} ${y(value)}H${to}` : `V${y(value)}H${to}`;
    area += `M${from} ${floor}V${y(value)}H${to}V${floor}z`;
  });
  const gridline = `M0 0h${STRIP.width}M0 ${floor}h${STRIP.width}`;
  return Object.entries({ gridline, gap, area, level }).map(([kind, d]) => svg("path", { class: kind, d }));
}

function strip(clock, device, { names, unit, values }) {
  const { end, faults } = clock.capture;
  const x = (sample) => Number(((STRIP.width * sample) / (end || 1)).toFixed(1));
  const upright = (sample) => `M${x(sample)} 0V${STRIP.height}`;
  const marks = device.faults.map((number) =>
    svg("path", { class: `marker ${document.getElementById(`finding-${number}`).dataset.kind}`, d: upright(faults[number]) }));
  const [cursor, reading] = [svg("path", { class: "cursor" }), html("output", { class: "reading" })];
  clock.follow((sample) => {
    cursor.setAttribute("d", upright(sample));
    reading.textContent = amount(values[indexAt(device.times, sample)], unit);
  });
  const size = { height: STRIP.height, viewBox: `0 0 ${STRIP.width} ${STRIP.height}`, preserveAspectRatio: "none" };
  const scale = values.some((value) => value) ? `0 to ${amount(peakOf(values), unit)}` : "";
  return html("div", { class: "strip", "data-name": names.join(" ") },
    html("p", {}, html("strong", {}, names.join(", ")), html("span", { class: "quiet" }, scale), reading),
    svg("svg", { ...size, role: "img", "aria-label": `${names.join(", ")} against time` }, stripPaths(device.times, values, x, end), marks, cursor));
}

function seriesReplay(clock, device) {
  const { capture } = clock;
  const figures = html("dl", { class: "figures inline" }, usageFigures(device.figures));
  if (!device.series.length) return figures;
  const chart = html("div", { class: "series" }, alike(device.series).map((group) => strip(clock, device, group)),
    html("p", { class: "axis quiet" }, [0, 0.5, 1].map((share) => html("span", {}, moment(capture, share * capture.end)))));
  const point = (event) => {
    const box = chart.getBoundingClientRect();
    clock.goTo((capture.end * (event.clientX - box.left)) / box.width);
  };
  chart.addEventListener("click", point);
  chart.addEventListener("pointermove", (event) => event.buttons && point(event));
  return [
    chart, player(clock, [device], device.faults),
    html("p", { class: "quiet" }, "Click the chart to read it at that time. Currents are for one pin. Grey is unknown, and coloured dashes mark findings."),
    figures,
  ];
}
