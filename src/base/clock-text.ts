/** Seconds as h:mm:ss. */
export function clockText(timeS: number): string {
  const wholeS = Math.floor(timeS);
  const twoDigits = (value: number): string => String(value).padStart(2, '0');
  return `${Math.floor(wholeS / 3600)}:${twoDigits(Math.floor(wholeS / 60) % 60)}:${twoDigits(wholeS % 60)}`;
}
