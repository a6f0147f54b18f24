/* global STEPGATE_URL */
import { createClient, StepgateError } from 'stepgate/client';

const $ = (id) => document.getElementById(id);
const auth = createClient({ url: STEPGATE_URL, prompt: ask, onSignedOut: show });

/** The one dialog for logging in, stepping up, approving and confirming an authenticator. */
async function ask({ methods, options, action, details, error, title, qr }) {
  const wantsPassword = methods.includes('password');
  $('question').textContent =
    title ??
    (action ? `Approve the ${action} of ${details.amount} to ${details.to}?` : 'Is it you?');
  $('refusal').textContent = error?.message ?? '';
  $('wanted').textContent = wantsPassword ? 'Your password' : qr ? 'Code' : 'Code or recovery code';
  Object.assign($('answer'), { value: '', type: wantsPassword ? 'password' : 'text' });
  Object.assign($('qr'), { hidden: !qr, src: qr ?? '' });
  $('use-passkey').hidden = !methods.includes('webauthn');

  $('dialog').returnValue = '';
  $('dialog').showModal();
  await new Promise((resolve) => ($('dialog').onclose = resolve));

  const typed = $('answer').value;
  if ($('dialog').returnValue === 'passkey') {
    const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(options);
    return { credential: (await navigator.credentials.get({ publicKey })).toJSON() };
  }
  if ($('dialog').returnValue !== 'typed') return undefined;
  if (wantsPassword) return { password: typed };
  return typed.length < 16 || qr ? { code: typed } : { recovery_code: typed };
}

/** Asks until `send` takes the answer, or the user cancels. */
async function askUntilRight(question, send, error) {
  const answer = await ask({ ...question, error });
  if (!answer) return undefined;
  return send(answer).catch((refusal) => {
    if (refusal instanceof StepgateError && refusal.problem?.status === 422) {
      return askUntilRight(question, send, refusal);
    }
    throw refusal;
  });
}

async function show() {
  const me = await auth.me();
  if (me) {
    const { balance } = await (await auth.fetch('/balance')).json();
    $('summary').textContent =
      `${me.username} has ${balance}. 2FA is ${me.two_factor_enabled ? 'on' : 'off'}.`;
  }
  $('login').hidden = Boolean(me);
  $('account').hidden = !me;
}

/** Runs a handler, then shows the new state and what the handler returned or threw. */
const handle = (handler) => async (event) => {
  event?.preventDefault();
  $('status').textContent = '';
  try {
    const message = await handler(event);
    await show();
    $('status').textContent = message ?? '';
  } catch (error) {
    $('status').textContent = error.message;
  }
};

const added = ({ recovery_codes }) =>
  recovery_codes ? `Keep these recovery codes:\n${recovery_codes.join('\n')}` : 'Added.';

$('login').onsubmit = handle(async ({ target, submitter }) => {
  const credentials = Object.fromEntries(new FormData(target));
  const result = await (submitter.value === 'signup' ? auth.signUp : auth.logIn)(credentials);
  target.reset();
  if (result.status === 'challenge_required') await askUntilRight(result, result.answer);
});

$('add-totp').onclick = handle(async () => {
  const { id, qr_code, secret } = await auth.addTotp();
  const question = { methods: ['totp'], title: `Scan this, or type ${secret}`, qr: qr_code };
  const confirmed = await askUntilRight(question, (answer) => auth.confirmFactor(id, answer));
  return confirmed && added(confirmed);
});

$('add-passkey').onclick = handle(async () => {
  const { id, options } = await auth.addPasskey();
  const publicKey = PublicKeyCredential.parseCreationOptionsFromJSON(options);
  const credential = (await navigator.credentials.create({ publicKey })).toJSON();
  return added(await auth.confirmFactor(id, { credential }));
});

$('transfer').onsubmit = handle(async ({ target }) => {
  const response = await auth.fetch('/transfer', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ to: target.to.value, amount: Number(target.amount.value) }),
  });
  if (response.status === 403) return 'Not approved.';
  return response.ok ? 'Sent.' : ((await response.json()).detail ?? 'Not sent.');
});

$('logout').onclick = handle(() => auth.logOut());

handle(() => {})();
