import { StepgateError, type Schemas } from './errors.js';

interface WebAuthn {
  navigator?: {
    credentials?: Record<'create' | 'get', (request: object) => Promise<{ toJSON(): object }>>;
  };
  PublicKeyCredential?: {
    parseCreationOptionsFromJSON?: (options: object) => object;
    parseRequestOptionsFromJSON?: (options: object) => object;
    isConditionalMediationAvailable?: () => Promise<boolean>;
  };
}

const page = globalThis as WebAuthn;

/** A page may have one request open, so a new one ends the autofill that is waiting. */
let open: (AbortController & { isModal?: boolean }) | undefined;

export async function canAutofill(): Promise<boolean> {
  return (await page.PublicKeyCredential?.isConditionalMediationAvailable?.()) ?? false;
}

/** The browser's part: has the user make or use a passkey, and returns its answer as JSON. */
export async function askBrowser(
  verb: 'create' | 'get',
  options: object,
  { autofill = false, signal }: { autofill?: boolean; signal?: AbortSignal } = {},
): Promise<Schemas['PasskeyCredential']> {
  const credentials = page.navigator?.credentials;
  const publicKey =
    page.PublicKeyCredential?.[
      verb === 'create' ? 'parseCreationOptionsFromJSON' : 'parseRequestOptionsFromJSON'
    ]?.(options);
  if (!credentials || !publicKey)
    throw new StepgateError(
      'passkey_unsupported',
      'This browser cannot use passkeys here. They need https or localhost.',
    );

  if (autofill && open?.isModal) throw cancelled();
  open?.abort();
  const own = (open = Object.assign(new AbortController(), { isModal: !autofill }));
  const abort = (): void => own.abort();
  signal?.addEventListener('abort', abort);
  if (signal?.aborted) abort();
  try {
    const credential = await credentials[verb]({
      publicKey,
      signal: own.signal,
      ...(autofill && { mediation: 'conditional' }),
    });
    return credential.toJSON() as Schemas['PasskeyCredential'];
  } catch (cause) {
    const { name, message } = cause as Error;
    if (name === 'InvalidStateError' && verb === 'create')
      throw new StepgateError(
        'passkey_already_registered',
        'This device already has a passkey for the account.',
        undefined,
        cause,
      );
    // Browsers do not tell a refusal from a timeout, or from having no passkey.
    if (name === 'NotAllowedError' || name === 'AbortError') throw cancelled(cause);
    throw new StepgateError('passkey_unsupported', message, undefined, cause);
  } finally {
    own.isModal = false;
    signal?.removeEventListener('abort', abort);
  }
}

function cancelled(cause?: unknown): StepgateError {
  return new StepgateError('passkey_cancelled', 'No passkey was chosen.', undefined, cause);
}
