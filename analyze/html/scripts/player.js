// The controls of a replay: play, step, a slider with a mark for each finding, and a time that can be typed.

function timeField(clock) {
  const { capture } = clock;
  const field = html("input", { type: "text", class: "time", "aria-label": "Go to time", spellcheck: "false" });
  const complaint = html("p", { class: "notice", role: "alert", hidden: "" });
  field.addEventListener("focus", () => clock.goTo(clock.sample));
  field.addEventListener("change", () => {
    const sample = sampleOf(capture, field.value);
    // Times elsewhere on the page are rounded to the microsecond, and so may lie just outside the capture.
    const slack = Math.ceil((capture.rate ?? 0) * 0.5e-6);
    if (sample !== null && sample >= -slack && sample <= capture.end + slack) return clock.goTo(sample);
    complaint.textContent = `Type a time from ${exactMoment(capture, 0)} to ${exactMoment(capture, capture.end)}, with its unit.`;
    complaint.hidden = false;
  });
  clock.follow((sample) => {
    field.value = exactMoment(capture, sample);
    complaint.hidden = true;
  });
  return [field, complaint];
}

// `devices` are those whose changes it steps through, and `faults` the numbers of the findings that it marks.
function player(clock, devices, faults) {
  const { capture } = clock;
  const changes = [...new Set([...devices.flatMap((device) => device.times), capture.end])].sort((a, b) => a - b);
  const step = (way) => clock.goTo(changes[way > 0 ? indexAt(changes, clock.sample) + 1 : indexAt(changes, clock.sample - 1)] ?? capture.end);
  const slider = html("input", { type: "range", min: 0, max: capture.end, "aria-label": "Time" });
  slider.addEventListener("input", () => clock.goTo(slider.valueAsNumber));
  slider.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    step(way);
  });
  const play = button("Play", () => clock.playOrPause(), { class: "play" });
  if (clock.realS && clock.playS > clock.realS) play.title = `Plays ${rounded(clock.playS / clock.realS, 2)} times slower than it ran`;
  clock.follow((sample) => {
    slider.value = sample;
    slider.setAttribute("aria-valuetext", moment(capture, sample));
    play.textContent = clock.isPlaying ? "Pause" : "Play";
  });
  const marks = faults.map((number) => {
    const style = `left: calc(8px + (100% - 16px) * ${capture.faults[number] / (capture.end || 1)})`;
    return findingLink(number, { style, tabindex: -1 }, "");
  });
  const [field, complaint] = timeField(clock);
  return [
    html("div", { class: "controls" }, play,
      button("\u2039", () => step(-1), { "aria-label": "Previous change", title: "Previous change" }),
      button("\u203a", () => step(1), { "aria-label": "Next change", title: "Next change" }),
      field, html("div", { class: "slider" }, marks, slider)),
    complaint,
    devices.map((device) => thinningNotices(clock, device, devices.length > 1 ? `${device.label}: ` : "")),
  ];
}

// Says where a device's replay may differ from `state --at`.
function thinningNotices(clock, device, prefix) {
  const { capture } = clock;
  const notices = [];
  if (device.stretch > 1) {
    const stretch = capture.rate ? duration(device.stretch / capture.rate) : `${device.stretch} samples`;
    const thinned = `${prefix}Thinned to ${whole(device.times.length)} of ${whole(device.changes)} states, the last one in each ${stretch}.`;
    const line = notice("");
    clock.follow((sample) => {
      line.textContent = `${thinned} This is the state at ${exactMoment(capture, device.times[indexAt(device.times, sample)])}.`;
    });
    notices.push(line);
  } else if (device.coarseSteps) {
    const count = device.coarseSteps > 1 ? `${whole(device.coarseSteps)} messages or long waits` : "one message or long wait";
    notices.push(notice(`${prefix}Thinned: the changes during ${count} are shown only once they are over.`));
  }
  for (const { title, until } of Object.values(device.courses ?? {})) {
    if (until !== null) notices.push(notice(`${prefix}Thinned: from ${moment(capture, until)} on, the brightness of LEDs that are ${title} is not followed.`));
  }
  return notices;
}
