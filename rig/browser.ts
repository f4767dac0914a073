import { type Browser, chromium, type Page } from 'playwright-core';
import { findProgram, requireProgram } from './service.js';

export function launchBrowser(): Promise<Browser> {
  // Chromium's sandbox does not start as root.
  const chromiumSandbox = process.getuid?.() !== 0;
  return chromium.launch({
    // The shell opens a page in a seventh of the time.
    executablePath: findProgram('chromium-headless-shell') ?? requireProgram('chromium'),
    chromiumSandbox,
    args: ['--disable-gpu', '--disable-quic'],
  });
}

export async function signInAt(
  page: Page,
  url: string,
  { name, password }: { name: string; password: string },
): Promise<void> {
  await page.goto(url);
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}
