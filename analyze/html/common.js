// Helpers that build elements and format quantities. Text is only ever inserted as text nodes, never as HTML.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter((child) => child !== null));
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));
const percent = (share) => `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;
const whole = (count) => count.toLocaleString("en");

function duration(seconds) {
  const units = [[1, "s"], [1e-3, "ms"], [1e-6, "\u00b5s"], [1e-9, "ns"]];
  const [factor, unit] = units.find(([each]) => Math.abs(seconds) >= each * 0.99995) || units[3];
  return `${rounded(seconds / factor, 4)} ${unit}`;
}

function moment(capture, sample) {
  if (!capture.rate) return `#${Math.round(sample)}`;
  const seconds = capture.origin + sample / capture.rate;
  return Math.abs(seconds) < 1 ? `${(seconds * 1e3).toFixed(3)} ms` : `${seconds.toFixed(6)} s`;
}

// Returns the index of the last time that is not after the sample. The times must be in ascending order.
function indexAt(times, sample) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= sample) low = middle;
    else high = middle - 1;
  }
  return low;
}

const figure = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));

function usageFigures(device) {
  const idle = device.writes ? percent(device.redundant) : "none";
  const load = device.busLoad === null ? [] : [figure("Bus load", percent(device.busLoad))];
  const without = device.unknownOutputs ? `, without ${whole(device.unknownOutputs)} unknown` : "";
  const currents = [["Peak", device.peakMa], ["Mean", device.meanMa]].filter(([, value]) => value !== null)
    .map(([name, value]) => figure(`${name} current${without}`, `${rounded(value, 3)} mA`));
  return [...load, figure(`Writes that changed nothing, of ${whole(device.writes)}`, idle), ...currents];
}

function thinningNotice(capture, device) {
  if (device.stretch === 1) return null;
  const stretch = capture.rate ? duration(device.stretch / capture.rate) : `${device.stretch} samples`;
  const kept = `${whole(device.times.length)} of ${whole(device.changes)} states`;
  return html("p", { class: "notice" }, `Thinned to ${kept}: the last one in each ${stretch}.`);
}
