// Filters the list of findings or of captures, and shows only its first matches until more are asked for.

class FilteredList {
  // `searched` selects the parts of a card whose text the filter looks at.
  constructor(section, searched, pageLength) {
    this.cards = [...section.querySelectorAll(":scope > .card")];
    this.texts = this.cards.map((card) => [...card.querySelectorAll(searched)].map((part) => part.textContent).join(" "));
    this.controls = section.querySelector(".filter");
    this.field = this.controls.querySelector("input[type=search]");
    this.boxes = [...this.controls.querySelectorAll("input[type=checkbox]")];
    this.pageLength = pageLength;
    this.more = button("", () => this.showMore(), { class: "more" });
    section.append(this.more);
    this.controls.addEventListener("input", () => this.filter());
    this.filter();
  }

  filter() {
    const kinds = this.boxes.filter((box) => box.checked).map((box) => box.value);
    // A rule's whole ID means that rule alone, though it may begin another's.
    const isRule = (card) => card.querySelector("h3 code")?.textContent === this.field.value.trim();
    const passes = this.cards.some(isRule) ? isRule : (_, index) => hasAllWords(this.texts[index], this.field.value);
    this.matches = this.cards.filter((card, index) => kinds.includes(card.dataset.kind) && passes(card, index));
    this.shown = new Set(this.matches.slice(0, this.pageLength));
    this.update();
  }

  filterBy(query) {
    this.field.value = query;
    for (const box of this.boxes) box.checked = true;
    this.filter();
  }

  showMore() {
    const next = this.matches.filter((card) => !this.shown.has(card)).slice(0, 2 * this.pageLength);
    for (const card of next) this.shown.add(card);
    this.update();
    next[0].querySelector("a, summary").focus({ preventScroll: true });
  }

  reveal(card) {
    if (!this.matches.includes(card)) this.filterBy("");
    this.shown.add(card);
    this.update();
  }

  update() {
    for (const card of this.cards) card.hidden = !this.shown.has(card);
    const left = this.matches.length - this.shown.size;
    this.more.hidden = !left;
    this.more.textContent = `Show more (${whole(left)} left)`;
    this.controls.querySelector("output").textContent = `${whole(this.matches.length)} of ${whole(this.cards.length)}`;
  }
}
