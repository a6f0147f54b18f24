import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { once } from 'node:events';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import PostalMime from 'postal-mime';
import { freePort } from './ports.js';
import { eventually } from './postgres.js';
import { launch } from './process.ts';

const isRoot = process.getuid() === 0;
const NOBODY = 65534;
const [uid, gid] = isRoot ? [NOBODY, NOBODY] : [process.getuid(), process.getgid()];

/** Postfix starts only as root. Any other user needs sudo without a password. */
function asRoot(...command) {
  const [program, ...args] = isRoot ? command : ['sudo', '-n', ...command];
  return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });
}

async function listens(port) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect').finally(() => socket.destroy());
  return true;
}

// There is no `smtp` client service, so no mail can leave the machine.
const services = (port) => `127.0.0.1:${port} inet n - n - - smtpd -o max_use=1
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
`;

/**
 * Starts a Postfix of its own, in a temporary folder and on loopback, with a postgrey beside it.
 * Every mailbox of `hosted.test` and `elsewhere.test` but `unknown@` is delivered to that folder.
 */
export async function startPostfix(t) {
  const folder = mkdtempSync(join(tmpdir(), 'stepgate-postfix-'));
  const [config, port, policyPort] = [join(folder, 'config'), await freePort(), await freePort()];
  chmodSync(folder, 0o755);
  for (const name of ['config', 'queue', 'mail', 'postgrey']) mkdirSync(join(folder, name));
  for (const name of ['mail', 'postgrey']) chownSync(join(folder, name), uid, gid);
  writeFileSync(join(config, 'master.cf'), services(port));
  writeFileSync(join(config, 'mailboxes'), 'if !/^unknown@/\n/^[^@]+@/ inbox/\nendif\n');

  /** Each connection gets a new `smtpd`, which reads the file again. */
  function configure(changes = {}) {
    const settings = {
      compatibility_level: '3.6',
      queue_directory: join(folder, 'queue'),
      data_directory: join(folder, 'data'),
      maillog_file: join(folder, 'log'),
      maillog_file_prefixes: folder,
      myhostname: 'relay.hosted.test',
      mydestination: '',
      alias_maps: '',
      inet_interfaces: '127.0.0.1',
      inet_protocols: 'ipv4',
      mynetworks: '127.0.0.1/32',
      default_transport: 'virtual',
      relay_transport: 'virtual',
      virtual_mailbox_domains: 'hosted.test',
      virtual_mailbox_base: join(folder, 'mail'),
      virtual_mailbox_maps: `regexp:${join(config, 'mailboxes')}`,
      virtual_uid_maps: `static:${uid}`,
      virtual_gid_maps: `static:${gid}`,
      smtpd_peername_lookup: 'no',
      smtpd_helo_restrictions: 'reject_non_fqdn_helo_hostname',
      smtpd_relay_restrictions: 'permit_mynetworks, reject_unauth_destination',
      ...changes,
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
    writeFileSync(join(config, 'main.cf'), lines.join(''));
  }
  configure();

  const postfix = (verb) => asRoot('/usr/sbin/postfix', '-c', config, verb);
  const log = () => asRoot('cat', join(folder, 'log'));
  t.teardown(() => {
    try {
      postfix('stop');
    } finally {
      asRoot('rm', '-rf', folder);
    }
  });
  const postgrey = launch(t, [
    '/usr/sbin/postgrey',
    `--inet=127.0.0.1:${policyPort}`,
    `--dbdir=${join(folder, 'postgrey')}`,
    `--user=${uid}`,
    `--group=${gid}`,
    '--delay=1',
    '--whitelist-clients=/dev/null',
    '--whitelist-recipients=/dev/null',
  ]);
  asRoot('chown', 'root', join(folder, 'queue'));
  try {
    postfix('start');
    await eventually(() => listens(port));
    await eventually(() => listens(policyPort), 30);
  } catch (error) {
    throw new Error(`Postfix or postgrey did not start:\n${log()}${postgrey.stderr}`, {
      cause: error,
    });
  }

  const inbox = join(folder, 'mail/inbox/new');
  return {
    url: `smtp://127.0.0.1:${port}`,
    greylisting: `check_policy_service inet:127.0.0.1:${policyPort}`,
    configure,
    async mailsTo(address) {
      const names = existsSync(inbox) ? readdirSync(inbox) : [];
      const mails = await Promise.all(
        names.map((name) => PostalMime.parse(readFileSync(join(inbox, name)))),
      );
      return mails.filter(({ deliveredTo }) => deliveredTo === address);
    },
  };
}
