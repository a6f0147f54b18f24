// Follows docs/tutorial.md as a reader would. Every file and command comes from the page itself.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { newFolder } from '../support/database.ts';
import { npmEnv, shellOf } from '../support/npm.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { launch } from '../support/process.ts';

const ports = { 3000: await freePort(), 4000: await freePort() };
const tutorial = readFileSync('docs/tutorial.md', 'utf8').replace(/\b[34]000\b/g, (n) => ports[n]);
const APP = `http://localhost:${ports[4000]}`;
const folder = newFolder(t);
const sh = shellOf(t);

/** Returns `text`, which the tutorial must quote. */
function quoted(text) {
  if (!tutorial.includes(`\`${text}\``)) throw new Error(`The tutorial does not quote: ${text}`);
  return text;
}

/** Saves the files of a numbered step, and returns its blocks of commands. */
function step(number) {
  const text = tutorial.split(/^## /m).find((section) => section.startsWith(`${number}. `));
  for (const [, name, content] of text.matchAll(/ as `([^`]+)`:\n\n```\w+\n(.*?)^```/gms))
    writeFileSync(join(folder, name), content);
  return [...text.matchAll(/^```sh\n(.*?)^```/gms)].map(([, commands]) => commands);
}

/** A shell that starts in the reader's folder, and stays where its last commands left it. */
function openTerminal() {
  let cwd = folder;
  return {
    async run(commands) {
      const lines = (await sh(cwd, `${commands}\necho\npwd`)).split('\n');
      cwd = lines.pop();
      return lines.join('\n').trim();
    },
    async leaveRunning(commands, isReady) {
      const run = launch(t, ['sh', '-ec', commands], npmEnv, { cwd, detached: true });
      // Like Ctrl+C, this reaches npm's children too.
      run.stop = () => {
        if (run.child.exitCode === null) process.kill(-run.child.pid, 'SIGINT');
        return run.exited;
      };
      await eventually(() => isReady(run.stdout) || run.child.exitCode !== null, 300);
      if (run.child.exitCode !== null) throw new Error(`${commands}${run.stdout}${run.stderr}`);
      return run;
    },
  };
}

/** A repository of the working tree, so that the clone has the changes that are not committed. */
async function newRepository() {
  const copy = newFolder(t);
  const files = await sh('.', 'git ls-files --cached --others --exclude-standard');
  for (const file of files.split('\n').filter(existsSync)) cpSync(file, join(copy, file));
  const author = '-c user.name=test -c user.email=test@example.com';
  await sh(copy, `git init -q && git add . && git ${author} commit -qm test`);
  return copy;
}

t.test('a reader gets from an empty folder to an approval', { timeout: 900_000 }, async (t) => {
  const [first, second, third] = [openTerminal(), openTerminal(), openTerminal()];
  const prints = (text) => (output) => output.includes(quoted(text));

  const packed = await first.run(step(1)[0].replace('REPOSITORY', await newRepository()));
  t.match(quoted(packed.split('\n').at(-1)), /^stepgate-sdk-.*\.tgz$/);
  await first.leaveRunning(step(2)[0], prints(`http://localhost:${ports[3000]}/docs`));
  await second.run(step(3)[0]);
  t.strictSame([...step(4), ...step(5)], [], 'these steps only save files');
  const [start, curl] = step(6);
  const app = await second.leaveRunning(start, prints(`Open ${APP}`));
  t.match(await third.run(curl), quoted('"code":"invalid_token"'));

  const browser = await openChromium(t, [/blocked by CORS policy/, /net::ERR_FAILED/]);
  const page = await browser.newPage();
  const see = (text) => page.getByText(text, { exact: true }).waitFor();
  const click = (name) => page.getByRole('button', { name, exact: true }).click();
  async function submitPassword(button, username = quoted('alice')) {
    await page.getByLabel('Username').fill(username);
    await page.getByLabel('Password', { exact: true }).fill(quoted('plum-kettle-orbit-42'));
    await click(button);
  }
  async function enter(code) {
    await page.getByLabel('Code', { exact: true }).fill(code);
    await click('Continue');
  }

  const blocked = page.waitForEvent('console', (message) => message.text().includes('CORS'));
  await page.goto(APP.replace('localhost', '127.0.0.1'));
  await blocked;
  await see(quoted('Connecting to Stepgate…'));

  await page.goto(APP);
  await see(quoted('You are signed out.'));
  await submitPassword('Sign up');
  await see(quoted('Signed in as alice. 2FA is off.'));
  await page.reload();
  await click('Send');
  await page.getByRole('status').getByText('second factor').waitFor();

  await click('Turn on 2FA');
  const secret = (await page.getByText('use the secret').textContent()).split(' ').at(-1);
  const phone = await third.leaveRunning(step(8)[0].replace('SECRET', secret), Boolean);
  const newestCode = () => phone.stdout.trim().split('\n').at(-1);
  let used;
  async function enterUnusedCode() {
    await eventually(() => newestCode() !== used, 60);
    await enter((used = newestCode()));
  }
  await enterUnusedCode();
  await see(quoted('Signed in as alice. 2FA is on.'));
  const [, ...recoveryCodes] = (await page.getByText('Recovery codes:').textContent()).split('\n');
  t.equal(recoveryCodes.length, 10);

  await click('Log out');
  await submitPassword('Log in');
  await see(quoted('Enter a code to finish logging in.'));
  await enter(used);
  await see(quoted('This code was already used. Wait for the next one.'));
  await enterUnusedCode();
  await see('Signed in as alice. 2FA is on.');
  t.equal(await page.getByText('Recovery codes:').count(), 0, 'the logout cleared the codes');

  await click('Send');
  await see(quoted('Approve transfer {"to":"bob","amount":50}?'));
  await click('Cancel');
  await see(quoted('The API refused: 403 approval_required'));
  t.notMatch(app.stdout, 'Transfer', 'without an approval, the handler does not run');

  await click('Send');
  await enter('000000');
  await see(quoted('The code is wrong. Check it and try again.'));
  await enterUnusedCode();
  await see(quoted('Sent 50 to bob.'));
  await eventually(() => app.stdout.includes("to: 'bob'"));

  // Each transfer needs its own approval. A recovery code gives one, and HTML stays text.
  await page.getByLabel('To', { exact: true }).fill('<b>eve</b>');
  await click('Send');
  await see('Approve transfer {"to":"<b>eve</b>","amount":50}?');
  await enter(recoveryCodes[0]);
  await see('Sent 50 to <b>eve</b>.');
  await click('Log out');
  await submitPassword('Sign up', '<b>eve</b>');
  await see('Signed in as <b>eve</b>. 2FA is off.');
});
