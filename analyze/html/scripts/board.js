// Draws a board's LEDs in colour, each in its place, from the readings of all of its chips.

const COLOURS = ["red", "green", "blue"];
const NOT_CAPTURED = { level: 0, isUnknown: true, description: "not in this capture" };
// In key widths: the size of an LED that has no key on a keyboard, and the gap around a key.
const [UNDERGLOW_SIZE, KEY_GAP] = [0.4, 0.08];
// In pixels: the least and the greatest size of the usual LED, and the greatest height of the board.
const [SMALLEST_LED, LARGEST_LED, TALLEST_BOARD] = [14, 66, 640];

// Returns the usual distance from an LED to its nearest neighbour, judged by the first hundred.
function usualSpacing(leds) {
  const distances = leds.slice(0, 100)
    .map((led) => leds.reduce((least, other) => Math.min(least, Math.hypot(other.x - led.x, other.y - led.y) || Infinity), Infinity))
    .filter(Number.isFinite).sort((a, b) => a - b);
  return distances[distances.length >> 1] ?? 1;
}

// Gives each LED a place and a size, and returns the usual size. Those without a place go in rows at the bottom.
function layOut(leds) {
  const placed = leds.filter((led) => led.x !== null);
  const hasKeys = placed.some((led) => led.isKey);
  const unit = hasKeys ? 1 : usualSpacing(placed);
  const [left, bottom] = placed.length ? [Math.min(...placed.map((led) => led.x)), Math.max(...placed.map((led) => led.y))] : [0, 0];
  for (const led of placed) if (!led.isKey) led.width = led.height = hasKeys ? UNDERGLOW_SIZE : unit;
  leds.filter((led) => led.x === null).forEach((led, index) => {
    Object.assign(led, { x: left + unit * (index % 16), y: bottom + unit * (1.5 + (index >> 4)), width: unit, height: unit });
  });
  return unit;
}

function describeLed(led, readings) {
  const parts = readings.map((reading, index) => {
    const output = led.channels[index] ? ` (${led.channels[index][1]})` : "";
    return `${readings.length > 1 ? `${COLOURS[index]} ` : ""}${reading.description}${output}`;
  });
  return parts.join("; ");
}

function boardReplay(clock, board, devices) {
  const leds = board.leds.map(([name, x, y, width, height, channels]) => ({ name, x, y, width, height, channels, isKey: width !== null }));
  const unit = layOut(leds);
  const left = Math.min(...leds.map((led) => led.x - led.width / 2));
  const top = Math.min(...leds.map((led) => led.y - led.height / 2));
  const width = Math.max(...leds.map((led) => led.x + led.width / 2)) - left;
  const height = Math.max(...leds.map((led) => led.y + led.height / 2)) - top;
  const share = (length, of) => `${(100 * length) / of}%`;
  const cells = leds.map((led) => {
    const [across, down] = [led.width - KEY_GAP * unit, led.height - KEY_GAP * unit];
    const style = `left: ${share(led.x - across / 2 - left, width)}; top: ${share(led.y - down / 2 - top, height)};`
      + `width: ${share(across, width)}; height: ${share(down, height)}`;
    return html("div", { class: led.isKey ? "led" : "led round", "data-name": led.name, style }, html("span", {}, led.name));
  });
  const widest = Math.min((LARGEST_LED * width) / unit, (TALLEST_BOARD * width) / height);
  const style = `aspect-ratio: ${width / height}; min-width: ${(SMALLEST_LED * width) / unit}px; max-width: ${widest}px`;
  const area = html("div", { class: "board", style }, cells);
  clock.follow((sample) => {
    const outputs = devices.map((device) => device.read(sample));
    leds.forEach((led, index) => {
      const readings = led.channels.map((channel) => (channel && outputs[channel[0]].get(channel[1])) ?? NOT_CAPTURED);
      paintLed(cells[index], readings, describeLed(led, readings));
    });
  });
  return html("section", { class: "board-replay" }, html("h3", {}, board.name),
    html("div", { class: "scrolls stage" }, area), selection(clock, area, cells),
    player(clock, devices, Object.keys(clock.capture.faults)),
    html("p", { class: "quiet" }, "Colours follow the PWM values. A dashed LED's current is unknown, or its chip is not in the capture."));
}
