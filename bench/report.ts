/** Prints a titled Markdown table, ready to go into the docs. */
export function printTable(
  title: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const widths = header.map((cell, i) => Math.max(cell.length, ...rows.map((row) => row[i]?.length ?? 0)));
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, i) => (cells[i] ?? '').padEnd(width)).join(' | ')} |`;
  console.log(
    [
      `\n### ${title}\n`,
      line(header),
      line(widths.map((width) => '-'.repeat(width))),
      ...rows.map(line),
    ].join('\n'),
  );
}

export function percent(part: number, whole: number, decimals: number = 2): string {
  return whole === 0 ? '-' : ((100 * part) / whole).toFixed(decimals);
}
