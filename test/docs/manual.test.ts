import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { loadConfig, settingNames } from '#src/config/load.js';
import { readProviders } from '#src/config/providers.js';
import { EVENT_TYPES } from '#src/protocol/event-types.js';
import { PROBLEMS } from '#src/protocol/problems.js';
import { SECRET_KEY } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { codeBlock } from '../support/readme.ts';
import { signUpWith2fa } from '../support/users.ts';

const read = (file) => readFileSync(file, 'utf8');
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

t.test('every link in the manual leads to a file and a heading', async (t) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  for (const page of pages) {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
      ([, path, anchor]) => {
        const file = path ? join(dirname(page), path) : page;
        return (
          !existsSync(file) ||
          (anchor &&
            !read(file)
              .match(/^#+ .*/gm)
              .map(slug)
              .includes(anchor))
        );
      },
    );
    t.strictSame(
      broken.map(([link]) => link),
      [],
      page,
    );
  }
});

const settingRows = [...read('docs/settings.md').matchAll(/^\| `.*/gm)].map(([row]) => {
  const [, name, fallback, allowed, meaning] = row.split('|').map((cell) => cell.trim());
  return { name: name.replaceAll('`', ''), fallback, allowed, meaning };
});

function refusalOf(env) {
  try {
    loadConfig(env);
    return '';
  } catch (error) {
    return error.message;
  }
}

t.test('every setting has one row, with a default, its allowed values and a meaning', async (t) => {
  const names = settingNames().filter((name) => !name.endsWith('_FILE'));
  readProviders((name, _parser, fallback) => {
    if (name === 'PROVIDERS') return ['<name>'];
    names.push(name);
    return fallback;
  });
  t.ok(names.includes('PORT') && names.includes('PROVIDER_<NAME>_ISSUER'));
  t.strictSame(settingRows.map(({ name }) => name).sort(), names.sort());
  t.strictSame(
    settingRows.filter((row) => !Object.values(row).every(Boolean)),
    [],
  );
});

t.test("the manual's defaults, ranges and choices are the parser's", async (t) => {
  for (const { name, fallback, allowed } of settingRows) {
    const literal = /^(?:`(.*)`|(\d+))/.exec(fallback);
    if (literal) {
      const value = (literal[1] ?? literal[2]).replace('PORT', '3000');
      t.strictSame(loadConfig({ [name]: value }), loadConfig({}), `the default of ${name}`);
    }

    // The error for a bad value names the range or the choices.
    const refusal = refusalOf({ [name]: '?' }).replace('true or false', 'one of: true, false');
    const [, range, choices] = /from (\d+ to \d+)|one of: (.*)\./.exec(refusal) ?? [];
    // WEBHOOK_EVENTS links to the list of event types, which the next test checks.
    if ((range ?? choices) && name !== 'WEBHOOK_EVENTS')
      t.equal(allowed.replace(/`| \(.*/g, ''), range ?? choices, `the values of ${name}`);
  }
});

t.test('every event type and every error code is in the manual', async (t) => {
  const missing = (names, page) => names.filter((name) => !read(page).includes(`\`${name}\``));
  t.strictSame(missing(EVENT_TYPES, 'docs/webhooks.md'), []);
  t.strictSame(missing(Object.keys(PROBLEMS), 'docs/api.md'), []);
});

t.test('every test that the ASVS table names exists', async (t) => {
  const named = [...read('docs/asvs.md').matchAll(/`([\w-]+)`: "([^"]+)"/g)];
  const tests = readdirSync('test', { recursive: true });
  const titles = (file) =>
    tests
      .filter((path) => path.endsWith(`/${file}.test.ts`))
      .flatMap((path) => read(`test/${path}`).match(/t\.test\(\s*.*/g))
      .join();
  t.ok(named.length > 30);
  t.strictSame(
    named.filter(([, file, words]) => !titles(file).includes(words)).map(([row]) => row),
    [],
  );
});

t.test("the manual's way on after losing SECRET_KEY keeps the accounts", async (t) => {
  const lost = await openGate(t);
  const user = await signUpWith2fa(lost);
  await lost.sql(codeBlock('docs/deployment.md', 'sql'));
  const gate = await lost.twin({ SECRET_KEY: `new-${SECRET_KEY}` });
  t.equal((await gate.get('/me', user.access)).outcome, '401 invalid_token');
  t.equal((await gate.post('/login', user.credentials)).body.status, 'authenticated');
});
