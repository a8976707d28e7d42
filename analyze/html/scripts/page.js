// Starts the page, and follows its links. The address holds the place, so that a reload returns to it.

const [FINDINGS_AT_FIRST, CAPTURES_AT_FIRST] = [10, 30];

const findingsSection = document.getElementById("findings");
const findingList = findingsSection && new FilteredList(findingsSection, "h3, h3 + p", FINDINGS_AT_FIRST);
const captureList = new FilteredList(document.getElementById("captures"), ":scope > summary, .about, .links", CAPTURES_AT_FIRST);

function arriveAt(element, focused) {
  document.querySelector(".arrived")?.classList.remove("arrived");
  element.classList.add("arrived");
  element.scrollIntoView();
  focused.focus({ preventScroll: true });
}

// The address ends in #rule-ID, #finding-7, #capture-2, or #capture-2-at-7 for that capture at that finding.
function followAddress() {
  const [, rule] = location.hash.match(/^#rule-(.+)$/) ?? [];
  if (rule && findingList) {
    findingList.filterBy(rule);
    return arriveAt(findingsSection, findingList.field);
  }
  const [, id, kind, finding] = location.hash.match(/^#((finding|capture)-\d+)(?:-at-(\d+))?$/) ?? [];
  const card = id && document.getElementById(id);
  if (!card) return;
  (kind === "finding" ? findingList : captureList).reveal(card);
  if (kind === "capture") {
    card.open = true;
    buildCapture(card);
    if (finding) builtCaptures.get(card)(Number(finding));
  }
  arriveAt(card, card.querySelector("summary, a"));
}

for (const details of captureList.cards) {
  details.addEventListener("toggle", () => buildCapture(details));
  buildCapture(details);
}
// The browser would restore a position in lists that are no longer as long as they were.
if (location.hash) history.scrollRestoration = "manual";
addEventListener("hashchange", followAddress);
// A link to the place that is already in the address changes nothing, and must still lead there.
addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && followAddress());
followAddress();
