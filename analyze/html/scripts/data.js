// Unpacks the page's data, which tables.py has packed.

const { shared, captures } = JSON.parse(document.getElementById("data").textContent);

const unpacked = (base64) => Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));

function fromRuns(runs) {
  const values = [];
  for (let index = 0; index < runs.length; index += 2) values.push(...Array(runs[index + 1]).fill(runs[index]));
  return values;
}

// Returns how many samples after the first byte of a burst each of its bytes comes.
function fromSpacing([shortest, ...extras]) {
  let offset = 0;
  return [0, ...extras.map((extra) => (offset += shortest + extra))];
}

// Returns the index of the last time that is not after the sample, or 0. The times must be in ascending order.
function indexAt(times, sample) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= sample) low = middle;
    else high = middle - 1;
  }
  return low;
}
