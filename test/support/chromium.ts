import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** The Chromium on the PATH, or the one that CHROMIUM names. */
export async function openChromium(t) {
  const find = () => execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? find(),
    args: ['--disable-gpu', '--disable-quic'],
  });
  t.teardown(() => browser.close());
  return browser;
}
