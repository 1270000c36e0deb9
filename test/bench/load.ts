// 100 watches post at once to `serve`, each as fast as it is answered, a fixed number of times.
// With RELEASE_ROOT, it is the `serve` of the built checkout there, so that two releases get the same work.
import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { startServe } from '../support/serve';
import { expectEqual, percentile, printTable, SILENT } from './measure';
import { generatedState } from './states';

const WATCHES = 100;
const KEYS = 1000;
/** A server is slow until its code is compiled, so the first changes of each watch are not timed. */
const [WARM_UP, CHANGES] = [10, 20];
const DRAIN_SECONDS = 60;

const residentMegabytes = (pid) => Number(execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`])) / 1000;

export async function postTo(server, watch, body) {
  const headers = { authorization: `Bearer ${server.token}`, 'content-type': 'application/json' };
  const response = await fetch(`${server.url}/v1/watch/${watch}`, { method: 'POST', headers, body });
  return { status: response.status, ...(await response.json()) };
}

export async function load() {
  const server = await startServe({ options: SILENT, root: process.env.RELEASE_ROOT });
  const states = Array.from({ length: WATCHES }, () => generatedState('key', KEYS));
  for (const [i, state] of states.entries()) await postTo(server, `w${i}/key`, state.current());
  for (let round = 0; round < WARM_UP; round++)
    await Promise.all(states.map((state, i) => postTo(server, `w${i}/key`, state.change())));

  const times = [];
  const promised = new Set();
  const memory = [];
  const start = performance.now();
  const sampler = setInterval(() => memory.push(residentMegabytes(server.pid)), 1000);
  await Promise.all(
    states.map(async (state, i) => {
      for (let change = 0; change < CHANGES; change++) {
        const bytes = state.change();
        const sent = performance.now();
        const answer = await postTo(server, `w${i}/key`, bytes);
        times.push(performance.now() - sent);
        expectEqual('outcome', answer.outcome ?? answer.status, 'changed');
        promised.add(`w${i} ${answer.sequence}`);
      }
    }),
  );
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);

  const missing = () => {
    const arrived = new Set(server.messages.map(({ meta }) => `${meta.storage_name} ${meta.sequence}`));
    return [...promised].filter((commit) => !arrived.has(commit)).length;
  };
  for (let waited = 0; missing() > 0 && waited < DRAIN_SECONDS; waited++) await setTimeout(1000);
  const lost = missing();
  await server.stop();

  printTable(`${WATCHES} watches of ${KEYS} keys at once on \`serve\`, ${CHANGES} changes each`, [
    {
      deliveries: times.length,
      'a second': times.length / seconds,
      'median ms': percentile(times, 0.5),
      '99th percentile ms': percentile(times, 0.99),
      'memory MB, first half': Math.max(...memory.slice(0, memory.length / 2)),
      'second half': Math.max(...memory.slice(memory.length / 2)),
      warnings: server.stderr().split(' warn ').length - 1,
      lost,
    },
  ]);
  expectEqual('lost', lost, 0);
}
