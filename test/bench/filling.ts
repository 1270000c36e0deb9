// Getting a watch into the state that is to be measured, quickly.
import { connect } from '../../lib/aws/connect';
import { keptPayloads } from '../../lib/http/kept-payloads';
import { respond } from '../../lib/http/router';
import { TOKEN } from '../support/deployment';
import { noise } from '../support/watching';
import { expectEqual } from './measure';

/** A function instance that takes bytes. Turning each into a Lambda event would take longer than the ingest does. */
export function directAccess(instance, watch) {
  const api = { ...connect(instance.made), withWholePayload: keptPayloads(1) };
  const { clock, storage } = api.pipeline;
  const head = async () => (await storage.heads(clock.now() + 5000))[0]?.head;

  async function post(bytes, outcome = 'changed') {
    const { body } = await respond(api, {
      method: 'POST',
      path: `/v1/watch/${watch}`,
      query: new URLSearchParams(),
      headers: new Map([
        ['authorization', `Bearer ${TOKEN}`],
        ['x-consul-datacenter', 'dc1'],
        ['x-consul-index', `${clock.now()}`],
      ]),
      body: () => bytes,
      arrivedAt: clock.now(),
    });
    expectEqual('outcome', JSON.parse(body).outcome, outcome);
  }

  async function isCheckpointDue() {
    const { logSize, checkpointAt } = await head();
    return logSize >= checkpointAt;
  }

  /** Adds a large field to the first item and takes it away again, which fills the log with few commits. */
  async function makeCheckpointDue(bytes) {
    const swollen = Buffer.concat([Buffer.from(`[{"Filler":"${noise(0, 500_000)}",`), bytes.subarray(2)]);
    while (!(await isCheckpointDue())) for (const payload of [swollen, bytes]) await post(payload);
  }

  return { post, head, isCheckpointDue, makeCheckpointDue };
}
