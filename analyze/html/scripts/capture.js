// Builds a capture's replay, transactions and timing when it is first opened.

// For each capture that has been built, the function that shows it at one of its findings.
const builtCaptures = new Map();

function usageFigures({ writes, redundant, busLoad, peakMa, meanMa, unknownOutputs }) {
  const current = (value) => {
    if (!unknownOutputs) return milliamps(value);
    return value ? `${milliamps(value)}, and ${whole(unknownOutputs)} unknown` : "unknown";
  };
  return [
    busLoad === null ? null : figure("Bus load", percent(busLoad)),
    figure(`Writes that changed nothing, of ${whole(writes)}`, writes ? percent(redundant) : "none"),
    peakMa === null ? null : figure("Peak current", current(peakMa)),
    meanMa === null ? null : figure("Mean current", current(meanMa)),
  ];
}

// Under a board, a chip's own channels are folded away, and are drawn when they are first opened.
function deviceSection(clock, device, isFolded) {
  const replay = () => (device.frames ? matrixReplay : seriesReplay)(clock, device);
  if (!isFolded) return html("section", { class: "device" }, html("h3", {}, device.label), replay());
  const details = html("details", { class: "device" }, html("summary", {}, `${device.label}: channels and figures`));
  details.addEventListener("toggle", () => filled(details, {}, [replay()]), { once: true });
  return details;
}

function buildCapture(details) {
  if (!details.open || builtCaptures.has(details)) return;
  const capture = captures[details.id.replace("capture-", "")];
  if (!capture) {
    builtCaptures.set(details, () => {});
    if (details.dataset.kind !== "unreadable") details.append(notice("This page has no room for the timing, replay and transactions of this capture."));
    return;
  }
  const clock = new Clock(capture);
  const board = shared[capture.board];
  for (const device of capture.devices) device.read = (device.frames ? matrixReader : seriesReader)(device);
  const [transactions, showTransaction] = transactionList(clock, board?.leds.map(([name]) => name) ?? []);
  filled(details, {}, [
    board ? boardReplay(clock, board, capture.devices) : null,
    capture.devices.map((device) => deviceSection(clock, device, Boolean(board))),
    transactions,
    timingCharts(capture),
  ]);
  builtCaptures.set(details, (finding) => {
    if (!(finding in capture.faults)) return;
    clock.goTo(capture.faults[finding]);
    showTransaction(finding);
  });
}
