// Replays the frames of an LED matrix.

const UNKNOWN_DOT = 255;
const [FINISHED_DARK, FINISHED_ON] = [-1, -2];
const MOST_ROOMY_COLUMNS = 20;
const SHORTEST_PLAY_S = 4;

const bytesOf = (base64) => Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
const isWide = (device) => device.columns.length > MOST_ROOMY_COLUMNS;

function paintLed(cell, level, text, title) {
  // The eye sees brightness roughly as the square root of the current.
  const glow = Math.sqrt(level);
  const mix = (dark, lit) => Math.round(dark + (lit - dark) * glow);
  cell.style.background = `rgb(${mix(26, 255)}, ${mix(31, 190)}, ${mix(40, 70)})`;
  cell.style.color = glow > 0.5 ? "#1a1300" : "#c3cbd8";
  cell.textContent = text;
  cell.title = `${cell.dataset.name}: ${title}`;
}

function matrixGrid(device) {
  const count = device.columns.length;
  const cells = device.leds.map(([, name]) => html("div", { class: "led", "data-name": name }));
  const style = `grid-template-columns: 34px repeat(${count}, minmax(0, 1fr)); max-width: ${50 + 39 * count}px`
    + (isWide(device) ? "; gap: 2px; font-size: 9px" : "");
  const rows = device.rows.map((row, index) => [html("span", {}, row), ...cells.slice(index * count, (index + 1) * count)]);
  const heads = device.columns.map((column) => html("span", { title: column }, isWide(device) ? column.replace(/\D+/, "") : column));
  return [html("div", { class: "matrix", style }, html("span"), heads, rows.flat()), cells];
}

// Paints an LED that changes by itself. One that blinks keeps its PWM value; one that breathes has none.
function paintCourse(cell, [mark, title], level, pwm) {
  if (level === FINISHED_ON) paintLed(cell, 1, "on", "finished, and left on");
  else if (level === FINISHED_DARK) paintLed(cell, 0, "", "finished, and dark");
  else if (pwm) paintLed(cell, ((level ?? 1) * pwm) / 255, `${mark}${pwm}`, `PWM ${pwm}, ${title}`);
  else paintLed(cell, level ?? 0, mark, title);
}

function drawFrame(capture, device, cells, sample) {
  const [values, kindIndex, stepMa, gainIndex] = device.frames[indexAt(device.times, sample)];
  const [pwm, kinds] = [bytesOf(values), bytesOf(device.planes[kindIndex])];
  const gains = gainIndex === null ? null : bytesOf(device.planes[gainIndex]);
  const levels = device.levels[Math.round((sample / capture.end) * (device.levels.length - 1))];
  let total = 0;
  device.leds.forEach(([dot], index) => {
    const [cell, kind] = [cells[index], kinds[dot]];
    const course = device.courses[kind - 1];
    const current = pwm[dot] * stepMa * (gains ? gains[dot] / 256 : 1);
    cell.classList.toggle("breathing", Boolean(course) && !(levels[kind - 1] < 0));
    if (kind === UNKNOWN_DOT) paintLed(cell, 0, "?", "unknown");
    else if (course) paintCourse(cell, course, levels[kind - 1], pwm[dot]);
    else paintLed(cell, pwm[dot] / 255, pwm[dot] || "", pwm[dot] ? `PWM ${pwm[dot]}, ${rounded(current, 3)} mA` : "dark");
    if (!kind) total += current;
  });
  return total;
}

function playButton(capture, slider, show) {
  const button = html("button", { type: "button" }, "Play");
  const realS = capture.rate ? capture.end / capture.rate : 0;
  const playS = Math.max(realS, SHORTEST_PLAY_S);
  let [request, previous, position] = [null, null, 0];
  const stop = () => {
    cancelAnimationFrame(request);
    [request, button.textContent] = [null, "Play"];
  };
  const step = (now) => {
    position += (((now - (previous ?? now)) / 1000) * capture.end) / playS;
    [previous, slider.value] = [now, Math.min(position, capture.end)];
    show();
    if (position < capture.end) request = requestAnimationFrame(step);
    else stop();
  };
  button.addEventListener("click", () => {
    if (request !== null) return stop();
    [previous, position, button.textContent] = [null, slider.valueAsNumber % capture.end, "Pause"];
    request = requestAnimationFrame(step);
  });
  slider.addEventListener("input", stop);
  return [button, realS && playS > realS ? `Plays ${rounded(playS / realS, 2)} times slower than it ran. ` : ""];
}

function matrixReplay(capture, device) {
  const [grid, cells] = matrixGrid(device);
  const slider = html("input", { type: "range", min: 0, max: capture.end, value: capture.end, "aria-label": "Time" });
  const [clock, current] = [html("output"), figure("Current of the steady LEDs", "")];
  const show = () => {
    clock.textContent = moment(capture, slider.valueAsNumber);
    current.lastChild.textContent = `${rounded(drawFrame(capture, device, cells, slider.valueAsNumber), 3)} mA`;
  };
  slider.addEventListener("input", show);
  slider.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    slider.value = device.times[indexAt(device.times, slider.valueAsNumber) + way] ?? (way > 0 ? capture.end : 0);
    slider.dispatchEvent(new Event("input"));
  });
  show();
  const [button, pace] = playButton(capture, slider, show);
  const ticks = capture.faults.map(([sample, severity, rule]) =>
    html("i", { class: severity, title: rule, style: `left: calc(7px + (100% - 16px) * ${sample / capture.end})` }));
  const marks = device.courses.slice(0, 1).map(([mark, title]) => `${mark} is ${title}, `).join("");
  const frameRate = device.frameRate ? `${rounded(device.frameRate, 3)} a second` : "under two frames";
  return html("div", { class: "replay" },
    html("div", { class: "player", style: isWide(device) ? "flex-basis: 100%; max-width: none" : "" }, grid,
      html("div", { class: "controls" }, button, html("div", { class: "slider" }, ticks, slider), clock),
      html("p", { class: "quiet" }, `${pace}The arrow keys step from change to change. Numbers are PWM values, ${marks}and ? is unknown.`)),
    html("dl", { class: "figures" }, figure("Frame rate", frameRate), figure("Longest frame", device.frameTime ?? "unknown"),
      usageFigures(device), current));
}
