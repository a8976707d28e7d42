// Formats and parses numbers and times.

const SECONDS_IN = { s: 1, ms: 1e-3, us: 1e-6, "\u00b5s": 1e-6, ns: 1e-9 };
// As in `state --at`, this share of a sample absorbs floating-point error.
const SAMPLE_ROUNDING = 1e-3;
const FINEST_DECIMALS = 15;

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));
const percent = (share) => `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;
const whole = (count) => count.toLocaleString("en");
const hex = (value) => `${value.toString(16).toUpperCase().padStart(2, "0")}h`;
const milliamps = (value) => `${rounded(value, 3)} mA`;
const within = (value, least, most) => Math.max(least, Math.min(value, most));

function duration(seconds) {
  const unit = ["s", "ms", "\u00b5s"].find((each) => Math.abs(seconds) >= SECONDS_IN[each] * 0.99995) ?? "ns";
  return `${rounded(seconds / SECONDS_IN[unit], 4)} ${unit}`;
}

function timeText(seconds, decimals) {
  return Math.abs(seconds) < 1 ? `${(seconds * 1e3).toFixed(decimals - 3)} ms` : `${seconds.toFixed(decimals)} s`;
}

// Returns a sample's time to the microsecond, as `decode` prints it.
function moment(capture, sample) {
  return capture.rate ? timeText(capture.origin + sample / capture.rate, 6) : `#${Math.round(sample)}`;
}

// Returns the shortest time for which `state --at` takes exactly this sample.
function exactMoment(capture, sample) {
  if (!capture.rate) return moment(capture, sample);
  const seconds = capture.origin + sample / capture.rate;
  for (let decimals = 6; decimals < FINEST_DECIMALS; decimals++) {
    for (const near of [seconds, seconds + 10 ** -decimals]) {
      const text = timeText(near, decimals);
      if (sampleOf(capture, text) === sample) return text;
    }
  }
  return timeText(seconds, FINEST_DECIMALS);
}

// Returns the sample of a time such as 12.5ms, or of a number such as #300. It is null for any other text.
function sampleOf(capture, text) {
  const [, sample] = text.match(capture.rate ? /^\s*#(\d+)\s*$/ : /^\s*#?(\d+)\s*$/) ?? [];
  if (sample) return Number(sample);
  const [, number, unit] = text.trim().toLowerCase().match(/^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *([mun\u00b5]?s)?$/) ?? [];
  if (!number || !capture.rate) return null;
  return Math.floor((number * SECONDS_IN[unit ?? "s"] - capture.origin) * capture.rate + SAMPLE_ROUNDING);
}
