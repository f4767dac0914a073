/**
 * A spreadsheet that splits at semicolons ignores quotes that do not begin its own field, so a formula can
 * start after any separator, and not only at the start of a cell.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/gu;

/** An apostrophe keeps a spreadsheet from running text as a formula. */
export function spreadsheetText(text: string): string {
  return text.replace(FORMULA_START, "'");
}
