// Filters the findings, and builds each capture's details when they are first opened.

function filterFindings(section) {
  const cards = [...section.querySelectorAll(".finding")];
  const severities = [...section.querySelectorAll("input:checked[type=checkbox]")].map((box) => box.value);
  const query = section.querySelector("#finding-filter").value;
  for (const card of cards) {
    const text = card.querySelector("h3").textContent + card.querySelector("p").textContent;
    card.hidden = !(severities.includes(card.dataset.severity) && matchesAll(text, query));
  }
  section.querySelector("#finding-count").textContent = `${cards.filter((card) => !card.hidden).length} of ${cards.length}`;
}

const captures = JSON.parse(document.getElementById("data").textContent);

function build(details) {
  const capture = captures[details.dataset.number];
  if (!details.open || !capture) return;
  delete captures[details.dataset.number];
  const outputs = capture.devices.flatMap((device) => [
    html("h3", {}, device.label),
    thinningNotice(capture, device),
    device.frames ? matrixReplay(capture, device) : seriesChart(capture, device),
  ]);
  filled(details, {}, [outputs, timingCharts(capture), transactionList(capture)]);
}

for (const details of document.querySelectorAll("details.capture")) {
  details.addEventListener("toggle", () => build(details));
  build(details);
}
for (const link of document.querySelectorAll("#captures a")) {
  link.addEventListener("click", () => (document.querySelector(link.hash).open = true));
}
const findingsSection = document.getElementById("findings");
if (findingsSection) {
  findingsSection.addEventListener("input", () => filterFindings(findingsSection));
  filterFindings(findingsSection);
}
