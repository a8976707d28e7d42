// Works out what each LED of a matrix does at any sample, and draws the matrix.

const UNKNOWN_KIND = 255;
const FULL_PWM = 255;
// A matrix with more columns has room only for their numbers.
const MOST_NAMED_COLUMNS = 20;

function unpackFrames({ frames, table, times }, size) {
  const planes = new Map();
  const plane = (index) => planes.get(index) ?? planes.set(index, fromRuns(table[index])).get(index);
  let pwm = new Uint8Array(size);
  return frames.map(([conditionsIndex, firstChanged, changed, dotsIndex, spacingIndex], index) => {
    const { known, kinds, stepMa, gains, obstacles } = table[conditionsIndex];
    pwm = pwm.slice();
    pwm.set(unpacked(changed), firstChanged);
    return {
      pwm, stepMa, known: plane(known), kinds: plane(kinds), gains: gains === null ? null : plane(gains),
      obstacles: obstacles.map(([reason, dots]) => [reason, plane(dots)]),
      burst: dotsIndex === undefined ? null : { dots: table[dotsIndex], spacing: table[spacingIndex], end: times[index] },
    };
  });
}

// Returns the dots whose byte of the burst has arrived by this sample.
function dotsReached(burst, sample) {
  const offsets = fromSpacing(burst.spacing);
  return new Set(burst.dots.filter((_, index) => burst.end - offsets.at(-1) + offsets[index] <= sample).flat());
}

// Reads an LED that changes by itself. One that blinks keeps its PWM value; one that breathes has none.
function readCourse(course, pwm, sample) {
  course.starts ??= course.segments.map(([start]) => start);
  const [start, firstLevel, slope, phase] = course.segments[indexAt(course.starts, sample)];
  const blinks = course.mark === "*";
  const [text, what] = blinks ? [`*${pwm}`, `PWM ${pwm}, ${course.title}`] : [course.mark, course.title];
  const full = blinks ? pwm / FULL_PWM : 1;
  if (firstLevel === null || sample >= (course.until ?? Infinity)) {
    return { level: full / 2, text, isChanging: true, isUnknown: true, description: `${what}, at an unknown brightness` };
  }
  const level = within(firstLevel + slope * (sample - start), 0, 1);
  if (phase === "finished") return { level, text: level ? "on" : "", description: `${what}, finished and ${level ? "left on" : "dark"}` };
  return { level: level * full, text, isChanging: true, description: `${what}, ${phase} (${Math.round(100 * level)}%)` };
}

// A reading has a `level` from 0 to 1, a short `text` and a `description`. Only a steady LED's has `ma`.
function readDot(device, frame, dot, sample) {
  const [pwm, kind] = [frame.known[dot] ? frame.pwm[dot] : null, frame.kinds[dot]];
  if (kind === UNKNOWN_KIND && pwm === null) return { level: 0, text: "?", isUnknown: true, description: "unknown: the capture does not show its PWM value" };
  if (kind === UNKNOWN_KIND) {
    const description = `PWM ${pwm}, current unknown: the capture does not show all of the set-up`;
    return { level: pwm / FULL_PWM, text: String(pwm), isUnknown: true, description };
  }
  if (kind) return readCourse(device.courses[kind], pwm, sample);
  const reasons = frame.obstacles.filter(([, dots]) => dots[dot]).map(([reason]) => reason);
  if (pwm === 0) reasons.push("PWM 0");
  if (reasons.length) {
    const description = `dark${pwm ? ` despite PWM ${pwm}` : ""}: ${reasons.join(", ")}`;
    return { level: 0, text: pwm ? "\u00d7" : "", ma: 0, reasons, isStopped: pwm > 0, description };
  }
  const ma = pwm * frame.stepMa * (frame.gains ? frame.gains[dot] / 256 : 1);
  return { level: pwm / FULL_PWM, text: String(pwm), ma, description: `PWM ${pwm}, ${milliamps(ma)}` };
}

// Returns a function that gives each LED's reading at a sample, by the LED's name.
function matrixReader(device) {
  const { leds } = shared[device.grid];
  const frames = unpackFrames(device, fromRuns(device.table[device.table[device.frames[0][0]].known]).length);
  return (sample) => {
    const index = indexAt(device.times, sample);
    const [frame, next] = [frames[index], frames[index + 1]];
    const reached = next?.burst ? dotsReached(next.burst, sample) : new Set();
    return new Map(leds.map(([dot, name]) => [name, readDot(device, reached.has(dot) ? next : frame, dot, sample)]));
  };
}

function steadyCurrent(readings) {
  const steady = readings.filter((reading) => reading.ma !== undefined);
  const unknown = readings.filter((reading) => reading.isUnknown && !reading.isChanging).length;
  const total = steady.reduce((sum, reading) => sum + reading.ma, 0);
  if (!unknown) return milliamps(total);
  return total ? `${milliamps(total)}, and ${whole(unknown)} unknown` : "unknown";
}

// Says how many LEDs are lit, how many are unknown, and why those that have a PWM value are dark.
function matrixSummary(readings) {
  const stopped = readings.filter((reading) => reading.isStopped);
  const reasons = new Set(stopped.flatMap((reading) => reading.reasons));
  const counts = [
    [readings.filter((reading) => reading.ma > 0).length, "lit"],
    [readings.filter((reading) => reading.isChanging).length, "blinking or breathing"],
    [readings.filter((reading) => reading.isUnknown && !reading.isChanging).length, "of unknown current"],
    [stopped.length, `dark despite a PWM value (${[...reasons].join(", ")})`],
  ].filter(([count]) => count);
  return counts.length ? `LEDs: ${counts.map(([count, what]) => `${whole(count)} ${what}`).join(", ")}.` : "All LEDs are dark.";
}

function matrixReplay(clock, device) {
  const { rows, columns, leds } = shared[device.grid];
  const cells = leds.map(([, name]) => html("div", { class: "led", "data-name": name }));
  const grid = html("div", { class: "matrix" },
    html("span"), columns.map((column) => html("span", { title: column }, columns.length > MOST_NAMED_COLUMNS ? column.replace(/\D+/, "") : column)),
    rows.map((row, index) => [html("span", { class: "row" }, row), cells.slice(index * columns.length, (index + 1) * columns.length)]));
  const [summary, current] = [html("p", { class: "lit" }), figure("Current of the steady LEDs", "")];
  clock.follow((sample) => {
    const readings = [...device.read(sample).values()];
    readings.forEach((reading, index) => {
      paintLed(cells[index], [reading], reading.description);
      cells[index].textContent = reading.text;
    });
    summary.textContent = matrixSummary(readings);
    current.lastChild.textContent = steadyCurrent(readings);
  });
  const marks = Object.values(device.courses).map(({ mark, title }) => `${mark} is ${title}, `).join("");
  const { frameRate, frameTime } = device.figures;
  return html("div", { class: "replay" },
    html("div", { class: "player", style: `--columns: ${columns.length}` },
      html("div", { class: "scrolls stage" }, grid), selection(clock, grid, cells), player(clock, [device], device.faults), summary,
      html("p", { class: "quiet" }, `Numbers are PWM values, ${marks}\u00d7 is a dark LED whose PWM value is not 0, and ? is unknown. A dashed LED's current is unknown.`)),
    html("dl", { class: "figures" },
      figure("Frame rate", frameRate ? `${rounded(frameRate, 3)} a second` : "under two frames"),
      figure("Longest frame", frameTime ?? "unknown"), usageFigures(device.figures), current));
}
