// Lists the transactions. Only a few pages of the matching lines are in the document at a time.

const PAGE_LINES = 200;
const MOST_LEDS_NAMED = 3;

function unpackRows(capture) {
  const registerLists = new Map([[undefined, []]]);
  return capture.rows.map(([sample, sender, texts, bytes, isLost, faults, followsGap]) => {
    const [isRead, data = "", registersIndex, spacingIndex] = bytes ?? [];
    if (!registerLists.has(registersIndex)) registerLists.set(registersIndex, shared[registersIndex].map((index) => shared[index]));
    const registers = registerLists.get(registersIndex);
    const isByteByByte = texts.length === registers.length;
    return { sample, ...shared[sender], texts, isRead, data, registers, spacing: shared[spacingIndex], isByteByByte, isLost, faults, followsGap };
  });
}

const lineSample = ({ row, index }) => row.sample + (index ? fromSpacing(row.spacing)[index] : 0);

function byteText(row, index) {
  if (row.isByteByByte) return row.texts[index];
  const [, name, , , labels] = row.registers[index];
  const more = labels.length > MOST_LEDS_NAMED ? ` and ${labels.length - MOST_LEDS_NAMED} more` : "";
  const leds = labels.length ? ` (${labels.slice(0, MOST_LEDS_NAMED).join(", ")}${more})` : "";
  return `${name} ${row.isRead ? "->" : "<-"} ${hex(unpacked(row.data)[index])}${row.isLost ? ": ignored" : ""}${leds}`;
}

// Returns a line's time, chip, register and text.
function lineCells(capture, line) {
  const { row, index } = line;
  const registers = index === null ? [row.registers[0], row.registers.at(-1)] : [row.registers[index]];
  const numbers = registers.map((register) => register?.[0] ?? null).filter((number) => number !== null);
  return [moment(capture, lineSample(line)), row.name, numbers.map(hex).join("\u2013"), index === null ? row.texts[0] : byteText(row, index)];
}

function burstDetails(capture, row, text) {
  const details = html("details", {}, html("summary", {}, text));
  const list = () => row.registers.map((_, index) => {
    const [time, , register, byte] = lineCells(capture, { row, index });
    return html("div", {}, `${time}  ${register}  ${byte}`);
  });
  details.addEventListener("toggle", () => filled(details, {}, list()), { once: true });
  return details;
}

function tableRow(clock, line) {
  const { row, index } = line;
  const [time, chip, register, text] = lineCells(clock.capture, line);
  const what = index === null && row.registers.length ? burstDetails(clock.capture, row, text) : html("span", {}, text);
  const goThere = button(time, () => clock.goTo(lineSample(line)), { class: "plain", tabindex: -1, title: "Show this time in the replay" });
  return html("tr", { class: row.isLost ? "ignored" : "" }, [goThere, chip, register].map((cell) => html("td", {}, cell)),
    html("td", {}, what, row.faults.map((number) => findingLink(number, {}))));
}

const gapRow = () => html("tr", { class: "left-out" }, html("td", { colspan: 4 }, "Transactions are left out here."));

// Returns the list's elements, and a function that brings the transaction at a finding into view.
function transactionList(clock, ledNames) {
  const { capture } = clock;
  const rows = unpackRows(capture);
  const field = html("input", { type: "search", placeholder: "FEh, 0x50, PWM SW2/*, an LED or text", "aria-label": "Search transactions" });
  const [body, count] = [html("tbody"), html("output", { class: "quiet" })];
  let [lines, first, beyond] = [[], 0, 0];
  const tableRows = (from, to) => lines.slice(from, to).flatMap((line) =>
    [...(line.row.followsGap && !line.index && !field.value ? [gapRow()] : []), tableRow(clock, line)]);
  const extend = (from, to) => {
    [from, to] = [Math.max(from, 0), Math.min(to, lines.length)];
    body.prepend(...tableRows(from, first));
    body.append(...tableRows(beyond, to));
    [first, beyond] = [from, to];
    [earlier.hidden, later.hidden] = [first === 0, beyond === lines.length];
  };
  const showAround = (index) => {
    body.replaceChildren();
    first = beyond = index;
    extend(index - PAGE_LINES / 2, index + PAGE_LINES);
  };
  const earlier = button("Earlier transactions", () => extend(first - PAGE_LINES, beyond));
  const later = button("Later transactions", () => extend(first, beyond + PAGE_LINES));
  const heads = html("thead", {}, html("tr", {}, ["Time", "Chip", "Register", "Transaction"].map((text) => html("th", {}, text))));
  const pane = html("div", { class: "transactions" }, earlier, html("table", {}, heads, body), later);
  const filter = () => {
    const found = search(capture, rows, ledNames, field.value);
    lines = found.lines;
    count.textContent = `${whole(lines.length)} ${lines.length === 1 ? "line" : "lines"}${found.by && `, matched by ${found.by}`}`;
    showAround(0);
    pane.scrollTop = 0;
  };
  field.addEventListener("input", filter);
  pane.addEventListener("scroll", () => pane.scrollTop + 2 * pane.clientHeight > pane.scrollHeight && later.click());
  filter();

  const showFinding = (number) => {
    field.value = "";
    filter();
    const own = lines.findIndex((line) => line.row.faults.includes(number));
    const index = own >= 0 ? own : indexAt(lines.map((line) => line.row.sample), capture.faults[number]);
    showAround(index);
    const shown = body.querySelectorAll("tr:not(.left-out)")[index - first];
    shown?.classList.add("current");
    if (shown) pane.scrollTop += shown.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 2;
  };
  const kept = Object.keys(capture.faults).length ? "those around the findings, and the first ones" : "the first ones";
  const thinned = `Thinned to ${whole(rows.length)} transactions: ${kept}. The search sees only these; "ledlint decode" lists all.`;
  const elements = [html("h3", {}, "Transactions"), capture.hasAllRows ? null : notice(thinned), html("div", { class: "controls" }, field, count), pane];
  return [elements, showFinding];
}
