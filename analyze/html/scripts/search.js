// Searches the transactions as `decode --register` and `--name` do, and then by the words of their text.

const HEX_WORD = /^(?:0x)?([0-9a-f]{1,2})h?$/i;

const wordsOf = (text) => text.toLowerCase().split(/\s+/).filter(Boolean);
const hasAllWords = (text, query) => wordsOf(query).every((word) => text.toLowerCase().includes(word));
const hexValue = (word) => (HEX_WORD.test(word) ? parseInt(word.match(HEX_WORD)[1], 16) : null);

// Returns a test of whether a pattern with *, ? and [1-4] matches a whole name, in any case.
function globTest(pattern) {
  const source = pattern.replace(/\[(!?)([^\]]+)\]|\*+|[^\w ]/g, (piece, not, set) => {
    if (set) return `[${not && "^"}${set.replace(/[\\^[]/g, "\\$&")}]`;
    return piece[0] === "*" ? ".*" : piece === "?" ? "." : `\\${piece}`;
  });
  try {
    const expression = new RegExp(`^${source}$`, "i");
    return (name) => expression.test(name);
  } catch {
    // A range that runs backwards, such as [9-1], matches nothing.
    return () => false;
  }
}

// Returns a match for each row that passes `testRow`, and for each byte of the others that passes `testRegister`.
function matchesOf(rows, testRegister, testRow = () => false) {
  const answers = new Map();
  const passes = (register) => answers.get(register) ?? answers.set(register, testRegister(register)).get(register);
  return rows.flatMap((row) => {
    if (testRow(row)) return linesOf(row);
    return row.registers.flatMap((register, index) => (passes(register) ? [{ row, index }] : []));
  });
}

// A line is one byte of a row, or with an `index` of null a whole burst or message.
function linesOf(row) {
  return row.isByteByByte ? row.texts.map((_, index) => ({ row, index })) : [{ row, index: null }];
}

// Returns the lines that match, and says by what. The query is an LED, a number, a name, or else words.
function search(capture, allRows, ledNames, wholeQuery) {
  let [rows, query] = [allRows, wholeQuery.trim()];
  const [, first, rest] = query.match(/^(0x\w\w?|\w\w?h)\s+(.+)$/i) ?? [];
  const ofChip = first ? rows.filter((row) => row.address !== null && row.address === hexValue(first)) : [];
  if (ofChip.length) [rows, query] = [ofChip, rest];
  if (!query) return { lines: rows.flatMap(linesOf), by: "" };

  const isSpelled = (name) => name.toLowerCase() === query.toLowerCase();
  const leds = ledNames.includes(query) ? [query] : ledNames.filter(isSpelled);
  if (leds.length) return { lines: matchesOf(rows, ([, , , names]) => names.some((name) => leds.includes(name))), by: `LED ${leds[0]}` };

  const number = hexValue(query);
  if (number !== null) {
    const isAddress = !ofChip.length && rows.some((row) => row.address === number);
    const lines = matchesOf(rows, ([register]) => register === number, (row) => isAddress && row.address === number);
    if (lines.length) return { lines, by: `${isAddress ? "address or " : ""}register ${hex(number)}` };
  }

  const [isWhole, isAmongWords] = [globTest(query), globTest(`* ${query} *`)];
  const named = matchesOf(rows, ([, name, outputs, names, labels]) =>
    isAmongWords(` ${name} `) || [...outputs, ...names, ...labels].some(isWhole) || labels.some(isSpelled));
  if (named.length) return { lines: named, by: "name" };

  const words = query.replace(/\b0x([0-9a-f]{1,2})\b/gi, (word) => hex(hexValue(word)));
  const hasWords = (line) => hasAllWords(lineCells(capture, line).join(" "), words);
  return { lines: rows.flatMap(linesOf).filter(hasWords), by: "text" };
}
