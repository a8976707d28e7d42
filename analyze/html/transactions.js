// Lists and searches the transactions. Only one page of the matches is in the document at a time.

const PAGE_ROWS = 200;

const matchesAll = (text, query) => query.toLowerCase().split(/\s+/).every((word) => text.toLowerCase().includes(word));

function transactionList(capture) {
  const search = html("input", { type: "search", placeholder: "Search by register, value or time", "aria-label": "Search transactions" });
  const [body, count] = [html("tbody"), html("output", { class: "quiet" })];
  const pane = html("div", { class: "transactions" }, html("table", {}, body));
  let matches = [];
  const showMore = () => {
    for (const [sample, who, text, bytes, ignored] of matches.slice(body.rows.length, body.rows.length + PAGE_ROWS)) {
      const what = bytes ? html("details", {}, html("summary", {}, text), bytes) : text;
      body.append(html("tr", { class: ignored ? "ignored" : "" }, [moment(capture, sample), who, what].map((cell) => html("td", {}, cell))));
    }
  };
  const filter = () => {
    matches = capture.rows.filter(([sample, who, text, bytes]) => matchesAll(`${moment(capture, sample)} ${who} ${text} ${bytes}`, search.value));
    count.textContent = `${whole(matches.length)} of ${whole(capture.rows.length)} lines`;
    body.replaceChildren();
    showMore();
  };
  search.addEventListener("input", filter);
  pane.addEventListener("scroll", () => pane.scrollTop + 2 * pane.clientHeight > pane.scrollHeight && showMore());
  filter();
  const thinned = `Thinned to the first ${whole(capture.listed)} of ${whole(capture.transactions)} transactions. "ledlint decode" lists them all.`;
  return [
    html("h3", {}, "Transactions"),
    capture.listed < capture.transactions ? html("p", { class: "notice" }, thinned) : null,
    html("div", { class: "controls" }, search, count),
    pane,
  ];
}
