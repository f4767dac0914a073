/** English words for a driver, with the values for their `{names}`. The words are also the key to their translation. */
export interface Phrase {
  readonly words: string;
  readonly values: Readonly<Record<string, string | number>>;
}

export function phrase(words: string, values: Phrase['values'] = {}): Phrase {
  return { words, values };
}

export function filledIn({ words, values }: Phrase): string {
  return words.replace(/\{(\w+)\}/g, (whole, name: string) => String(values[name] ?? whole));
}
