import type { VNode } from 'preact';
import { request, withQuery } from '../shared/request.js';
import { t, translateBy } from '../shared/words.js';

const CHOICE_KEY = 'cabpulse-language';

const query = { chosen: localStorage.getItem(CHOICE_KEY) ?? undefined, wanted: navigator.languages.join() };
const loaded = await request<{ language: string; known: string[]; words: Record<string, string> }>(
  withQuery('language.json', query),
).catch(() => ({ language: 'en', known: ['en'], words: {} }));
translateBy(loaded.words);

export const { language } = loaded;
document.documentElement.lang = language;

export function LanguageChoice(): VNode {
  const choose = (chosen: string): void => {
    localStorage.setItem(CHOICE_KEY, chosen);
    location.reload();
  };
  return (
    <select
      aria-label={t('Language')}
      value={language}
      onChange={({ currentTarget }) => choose(currentTarget.value)}
    >
      {loaded.known.map((tag) => (
        <option key={tag} value={tag}>
          {new Intl.DisplayNames(tag, { type: 'language' }).of(tag)}
        </option>
      ))}
    </select>
  );
}
