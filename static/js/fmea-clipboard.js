// Blocks of cells as spreadsheets put them on the clipboard: tabs between cells, and quotes only around
// a cell that holds a tab, a line break or a quote.
const unmarked = (cell) => cell.replace(/^'(?=[=+\-@])/, "");

export function parseBlock(text) {
  const source = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  // Ditto marks come unquoted, and two of them would swallow all the cells between.
  if (!/(?:^|[\t\n])"[^\t\n]/.test(source)) return source.split("\n").map((line) => line.split("\t").map(unmarked));
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  const rows = [[]];
  for (;;) {
    const [, quoted, bare, end] = cell.exec(source);
    rows.at(-1).push(unmarked(quoted?.replaceAll('""', '"') ?? bare));
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

export function formatBlock(rows) {
  const asText = (cell) => (/^[=+\-@]/.test(cell) ? `'${cell}` : cell); // Or it would be pasted as a formula.
  const quote = (cell) => (/[\t\n]|^"/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => row.map((cell) => quote(asText(cell))).join("\t")).join("\n");
}
