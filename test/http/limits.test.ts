import { once } from 'node:events';
import { connect } from 'node:net';
import t from 'tap';
import { openListeningGate } from '../support/listen.ts';

const gate = await openListeningGate(t);
const POST = 'POST /login HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n';

/** Never finishes the request: only the server can end this. */
async function send(start, again) {
  const socket = connect(gate.env.PORT, '127.0.0.1').on('error', () => {});
  let answer = '';
  socket.on('data', (chunk) => (answer += chunk)).write(start);
  const timer = again && setInterval(() => answer || socket.write(again), 200);
  await new Promise((resolve) => socket.on('close', resolve));
  clearInterval(timer);
  const { status, code } = JSON.parse(answer.split('\r\n\r\n')[1]);
  return `${status} ${code}`;
}

t.test(
  'an oversized request is refused before it has arrived, and its connection ends',
  async (t) => {
    t.equal(await send(`${POST}Content-Length: 1000000000\r\n\r\n`), '413 body_too_large');
    const chunk = `2000\r\n${' '.repeat(0x2000)}\r\n`;
    t.equal(await send(`${POST}Transfer-Encoding: chunked\r\n\r\n`, chunk), '413 body_too_large');
    t.equal(await send(`${POST}Cookie: ${'x'.repeat(17_000)}`), '431 headers_too_large');
    t.equal(await send('not http\r\n\r\n'), '400 invalid_request');
  },
);

t.test('a silent or dribbled request is cut off, while others are served', async (t) => {
  const slow = Promise.all([
    send(''),
    send(`${POST}X-Slow: `, 'x'),
    send(`${POST}Content-Length: 9999\r\n\r\n`, ' '),
  ]);
  await once(gate.app.server, 'connection');
  t.equal((await fetch(`${gate.url}/ready`)).status, 200);
  t.strictSame(await slow, Array(3).fill('408 request_timeout'));
  t.notMatch(gate.log.join(), /"level":[56]0/);
});
