// What a sender sees: from the payload that Consul gave it to the ingest's answer, over HTTP and with AWS's latency.
// With RELEASE_ROOT, the sender and the ingest of the checkout there are timed on a cold instance too.
import { join, resolve } from 'node:path';
import { systemClock } from '../../lib/pipeline/clock';
import { deploy, TOKEN } from '../support/deployment';
import { keySender, startFront } from './front';
import { expectEqual, medianTime, printTable, SILENT, within, withLatency } from './measure';
import { growingKeys, SIZES } from './states';

const [WARM_RUNS, COLD_RUNS] = [25, 9];

/** A deployment behind a URL, with the ways to time a sender against it. */
async function timingOf(app) {
  const front = await startFront(app);
  const kept = withLatency(app.instance());
  const time = (runs, instance) => (send, payload, outcome) => {
    function prepare() {
      const serving = instance();
      front.route = () => serving;
      return payload();
    }
    return medianTime(runs, prepare, async (bytes) => expectEqual('outcome', await send(bytes), outcome));
  };
  function newInstance() {
    front.route = () => kept;
    // The instances of earlier runs are garbage, which no real instance would have to collect.
    gc();
    return withLatency(app.instance());
  }
  return { url: front.directUrl, warm: time(WARM_RUNS, () => kept), cold: time(COLD_RUNS, newInstance) };
}

async function measure(size) {
  const state = growingKeys(size);
  const { url, warm, cold } = await timingOf(await deploy({ options: SILENT }));
  const [asWatch, whole] = [keySender(url), keySender(url, { whole: true })];

  await whole(state.current());
  const warmWhole = await warm(whole, state.change, 'changed');
  const warmSteps = await warm(asWatch, state.change, 'changed');
  const coldSteps = await cold(asWatch, state.change, 'changed');
  const coldWhole = await cold(whole, state.change, 'changed');
  const repeat = await cold(whole, state.current, 'unchanged');
  const released = process.env.RELEASE_ROOT && (await coldInRelease(process.env.RELEASE_ROOT, state));
  const share = (part, all, target) => within(part / all, size === SIZES.at(-1) ? target : Infinity, ' x');
  return {
    keys: size,
    'payload MB': state.current().length / 1e6,
    'warm, `watch` ms': warmSteps,
    'warm, whole ms': warmWhole,
    'warm, to whole': share(warmSteps, warmWhole, 1 / 3),
    'cold, `watch` ms': coldSteps,
    'cold, whole ms': coldWhole,
    'cold, to whole': share(coldSteps, coldWhole, 1.1),
    'a repeat, cold ms': repeat,
    ...(released && { 'cold, release ms': released, 'cold, to release': share(coldSteps, released, 1) }),
  };
}

/** Needs release 0.2. */
async function coldInRelease(root, state) {
  const load = (file) => require(join(resolve(root), file));
  const { url, cold } = await timingOf(await load('test/support/deployment').deploy({ options: SILENT }));
  const connection = { url: new URL(url), token: () => TOKEN };
  const { posterFor } = load('lib/sender/post');
  async function send(payload) {
    const post = posterFor(connection, { storageName: 'bench', watchType: 'key' }, systemClock);
    return (await post({ payload, gotAt: Date.now() })).outcome;
  }
  await send(state.current());
  return cold(send, state.change, 'changed');
}

export async function path() {
  const rows = [];
  for (const size of SIZES) rows.push(await measure(size));
  printTable("One change, from a sender's input to the answer, with 5 to 15 ms for each AWS call", rows);
}
