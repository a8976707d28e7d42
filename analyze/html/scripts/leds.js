// What the pictures of a matrix and of a board share: painting an LED, and selecting one to read it.

const UNLIT = [26, 31, 40];
const AMBER = [255, 190, 70];
// On a colour of this luminance, black and white text both have a contrast of 4.58 to 1.
const MIDDLE_LUMINANCE = 0.179;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Returns the colour of an LED of one colour, or of a red, a green and a blue one, with levels from 0 to 1.
function glow(levels) {
  // The eye sees brightness roughly as the square root of the current.
  const seen = levels.map(Math.sqrt);
  const lit = levels.length === 1 ? AMBER.map((part) => part * seen[0]) : seen.map((share) => 255 * share);
  return lit.map((part, index) => Math.round(part + UNLIT[index] * (1 - Math.max(...seen))));
}

function luminance(colour) {
  const [red, green, blue] = colour.map((part) => (part <= 10 ? part / 3294 : ((part / 255 + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

// `readings` has one reading for each of the LED's channels, as a device's `read` gives them.
function paintLed(cell, readings, description) {
  const colour = glow(readings.map((reading) => reading.level));
  cell.style.backgroundColor = `rgb(${colour})`;
  cell.style.color = luminance(colour) > MIDDLE_LUMINANCE ? "#000" : "#fff";
  cell.classList.toggle("unknown", readings.some((reading) => reading.isUnknown));
  cell.classList.toggle("breathing", readings.some((reading) => reading.isChanging));
  cell.title = `${cell.dataset.name}: ${description}`;
  cell.setAttribute("aria-label", cell.title);
}

function neighbour(cells, cell, [right, down]) {
  const centre = (each) => {
    const box = each.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
  };
  const [x, y] = centre(cell);
  let [best, least] = [cell, Infinity];
  for (const other of cells) {
    const [otherX, otherY] = centre(other);
    const ahead = (otherX - x) * right + (otherY - y) * down;
    const aside = Math.abs((otherX - x) * down + (otherY - y) * right);
    if (ahead > 1 && ahead + 4 * aside < least) [best, least] = [other, ahead + 4 * aside];
  }
  return best;
}

// Makes the LEDs selectable, with one tab stop for all. Returns the line that describes the selected one.
// Call it after the LEDs have begun to follow the clock, so that they are painted before they are read.
function selection(clock, area, cells) {
  const line = html("output", { class: "selected" }, "Select an LED to read it: click it, or tab to it and use the arrow keys.");
  let selected = null;
  const describe = () => selected && (line.textContent = selected.title);
  const select = (cell) => {
    for (const each of [cells[0], selected ?? cells[0], cell]) {
      each.tabIndex = each === cell ? 0 : -1;
      each.setAttribute("aria-pressed", each === cell);
    }
    selected = cell;
    describe();
  };
  cells.forEach((cell, index) => filled(cell, { role: "button", tabindex: index ? -1 : 0 }, []));
  area.addEventListener("focusin", (event) => event.target.matches(".led") && select(event.target));
  area.addEventListener("keydown", (event) => {
    if (!selected) return;
    // Page Up and Page Down follow the LEDs' order, which also reaches one that lies under another.
    const index = cells.indexOf(selected);
    const inOrder = { Home: 0, End: cells.length - 1, PageUp: index - 1, PageDown: index + 1 }[event.key];
    const next = ARROWS[event.key] ? neighbour(cells, selected, ARROWS[event.key]) : cells[inOrder];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  clock.follow(describe);
  return line;
}
