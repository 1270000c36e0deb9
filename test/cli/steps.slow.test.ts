// `watch` sends only what changed, and the ingest rebuilds the payload.
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { editsBetween } from '../../lib/diff/bytes';
import { hashOf } from '../../lib/diff/hash';
import { FINGERPRINT_HEADER } from '../../lib/http/api';
import { PAYLOAD_HEADER, packSteps, STEPS_HEADER } from '../../lib/http/payload-steps';
import { posterFor } from '../../lib/sender/post';
import { stepHistory } from '../../lib/sender/step-history';
import { pair, TOKEN } from '../support/deployment';
import { changed, manyKeys, published, total } from '../support/watching';
import { deployAtUrl, firstAnswers } from './support/servers';

const SILENT = { options: { defaults: { initial: 'silent' } } };
const bytesOf = (items) => Buffer.from(JSON.stringify(items));
const KEYS = manyKeys(20, (i) => (i === 7 ? 'value 7' : 'v'.repeat(6000)));
const withValue = (text) => bytesOf(KEYS.with(7, pair(KEYS[7].Key, text)));

function senderAt(site, { storageName = 'prod', watchType = 'key', history = stepHistory('one') } = {}) {
  const connection = { url: new URL(site.url), token: () => TOKEN };
  const post = posterFor(connection, { storageName, watchType }, site.clock, { history });
  return (payload) => post({ payload, gotAt: site.clock.now() });
}

/** Takes what was sent since the last call, such as `steps 409`. */
const formsAt = (site) =>
  site.requests.splice(0).map(({ headers, status }) => {
    const form = headers[STEPS_HEADER] ? 'steps' : headers[FINGERPRINT_HEADER] ? 'heartbeat' : 'whole';
    return status === 200 ? form : `${form} ${status}`;
  });

/** Has `choose` give each request to one of the instances, as Lambda does. */
function route(site, choose) {
  site.intercept = (_request, pass) => pass(choose());
}

async function started(deployment = SILENT) {
  const site = await deployAtUrl(deployment);
  const send = senderAt(site);
  await send(bytesOf(KEYS));
  formsAt(site);
  return { site, send };
}

test('any series of payloads gives the same messages as steps and whole, whichever instances take it', async () => {
  const site = await deployAtUrl({ options: { defaults: { initial: 'silent', removalGuard: false } } });
  const instances = [site, site.instance(), site.instance()];
  const edit = fc.tuple(fc.nat(40), fc.option(fc.string({ unit: 'binary', maxLength: 5 })));
  const turn = fc.record({
    edits: fc.array(edit, { maxLength: 3 }),
    sender: fc.nat(1),
    to: fc.array(fc.nat(2), { minLength: 1 }),
  });
  let run = 0;

  await fc.assert(
    fc.asyncProperty(fc.array(turn, { minLength: 6, maxLength: 10 }), async (turns) => {
      const storageName = `steps-${++run}`;
      const senders = ['a', 'b'].map((name) =>
        senderAt(site, { storageName, history: stepHistory(name, 0) }),
      );
      const state = new Map(Array.from({ length: 20 }, (_, i) => [`k/${i * 2}`, 'v']));
      for (const { edits, sender, to } of turns) {
        for (const [key, text] of edits)
          text === null ? state.delete(`k/${key}`) : state.set(`k/${key}`, text);
        const payload = bytesOf([...state].sort().map(([key, text]) => pair(key, text)));
        route(site, () => instances[to.pop() ?? 0]);
        await senders[sender](payload);
        await site.post(`whole-${run}/key`, payload);
      }
      const messages = site.events().map(({ detail }) => detail);
      const storyOf = (name) =>
        messages
          .filter(({ meta }) => meta.storage_name === name)
          .map(({ diff, meta }) => JSON.stringify([meta.sequence, meta.position, diff]))
          .sort();
      expect(storyOf(storageName)).toEqual(storyOf(`whole-${run}`));
    }),
    { seed: 1, numRuns: 6 },
  );
  expect(formsAt(site)).toEqual(expect.arrayContaining(['steps', 'steps 409', 'whole']));
});

test('a change is one small request, and a heartbeat still follows it', async () => {
  const { site, send } = await started();
  await send(withValue('new'));
  await send(withValue('new'));
  expect(site.requests[0].body.length).toBeLessThan(200);
  expect(formsAt(site)).toEqual(['steps', 'heartbeat']);
  expect(await published(site)).toEqual([changed(KEYS[7].Key, 'value 7', 'new')]);
});

test('a new instance gets the whole payload once', async () => {
  const { site, send } = await started();
  const fresh = site.instance();
  route(site, () => fresh);
  for (const text of ['a', 'b']) await send(withValue(text));
  expect(formsAt(site)).toEqual(['steps 409', 'steps 409', 'steps 409', 'whole', 'steps']);
});

test('an instance that is far behind names its payload, and gets the steps from there', async () => {
  const { site, send } = await started();
  const other = site.instance();
  route(site, () => other);
  for (const letter of 'abcdefgh') await send(withValue(letter.repeat(1000)));
  formsAt(site);
  route(site, () => site);
  await send(withValue('last'));
  expect(formsAt(site)).toEqual(['steps 409', 'steps']);
});

test('instances that take turns never need the whole payload again', async () => {
  const { site, send } = await started();
  const instances = [site, site.instance(), site.instance()];
  route(site, () => instances[site.requests.length % 3]);
  for (const text of 'abcd') await send(withValue(text));
  expect(formsAt(site)).not.toContain('whole');
  expect(await published(site)).toHaveLength(4);
});

test('a change that the ingest did not acknowledge goes along with the next', async () => {
  const { site, send } = await started();
  site.intercept = firstAnswers({ statusCode: 503 });
  await expect(send(withValue('lost'))).rejects.toThrow('503');
  await send(withValue('next'));
  expect(formsAt(site)).toEqual(['steps 503', 'steps']);
  expect(await published(site)).toEqual([changed(KEYS[7].Key, 'value 7', 'next')]);
});

test('a payload in which most has changed is sent whole', async () => {
  const { site, send } = await started({
    options: { defaults: { initial: 'silent', ignoreFields: ['Value'] } },
  });
  await send(bytesOf(manyKeys(20, () => 'w'.repeat(6000))));
  expect(formsAt(site)).toEqual(['whole']);
});

test('an ingest that was rolled back refuses the steps once, and then gets whole payloads', async () => {
  const { site, send } = await started();
  // A released ingest does not know the two headers.
  site.intercept = ({ headers }) => {
    headers.wereSteps = headers[STEPS_HEADER];
    for (const name of [PAYLOAD_HEADER, STEPS_HEADER]) delete headers[name];
  };
  for (const text of 'ab') await send(withValue(text));
  expect(site.requests.map(({ headers, status }) => [Boolean(headers.wereSteps), status])).toEqual([
    [true, 400],
    [false, 200],
    [false, 200],
  ]);
  expect(await published(site)).toHaveLength(2);
});

test("a token's secret is cut out of the steps too", async () => {
  const site = await deployAtUrl(SILENT);
  const send = senderAt(site, { watchType: 'acl_tokens' });
  const tokenOf = (AccessorID, Description) => ({
    AccessorID,
    SecretID: `secret-${AccessorID}`,
    Description,
  });
  const first = tokenOf('a', 'long '.repeat(4000));
  for (const tokens of [[first], [first, tokenOf('b', 'added')]]) await send(bytesOf(tokens));
  const sent = gunzipSync(site.requests[1].body).toString();
  expect([sent.includes('added'), sent.includes('secret')]).toEqual([true, false]);
  expect(formsAt(site)).toEqual(['whole', 'steps']);
});

describe('a payload is written over an earlier one', () => {
  test('of any other length', async () => {
    const { site, send } = await started();
    const texts = ['value 7', 'a', 'b', 'c'.repeat(15_000), 'd', 'e'.repeat(3000), 'f'];
    for (const text of texts.slice(1)) await send(withValue(text));
    expect(new Set(formsAt(site))).toEqual(new Set(['steps']));
    expect(await published(site)).toEqual(
      texts.slice(1).map((text, i) => changed(KEYS[7].Key, texts[i], text)),
    );
  });

  test('but not over the last that was read, when a repeat has come since', async () => {
    const { site, send } = await started();
    await send(withValue('a'));
    await site.instance().post('prod/key', withValue('b'));
    for (const text of 'bc') await send(withValue(text));
    expect(formsAt(site)).toEqual(['steps', 'steps', 'steps']);
    expect((await published(site)).at(-1)).toEqual(changed(KEYS[7].Key, 'b', 'c'));
  });

  test('but not over one whose request is still under way', async () => {
    const { site, send } = await started();
    let resume: () => void;
    let slow: Promise<{ statusCode: number }>;
    const isWaiting = new Promise<void>((waits) => {
      const holdFirstCall = (next) => async (args) => {
        if (!resume)
          await new Promise<void>((resolve) => {
            resume = resolve;
            waits();
          });
        return next(args);
      };
      site.clients.dynamodb.middlewareStack.add(holdFirstCall, { step: 'initialize' });
    });
    site.intercept = async (_request, pass) => {
      if (slow) return undefined;
      slow = pass();
      await isWaiting;
      return { statusCode: 504 };
    };
    await expect(send(withValue('a'))).rejects.toThrow('504');
    site.skip(1);
    for (const text of ['b', 'much longer']) await send(withValue(text));
    resume();
    expect(await slow).toMatchObject({ statusCode: 200 });
    expect(await published(site)).toEqual([
      changed(KEYS[7].Key, 'value 7', 'b'),
      changed(KEYS[7].Key, 'b', 'much longer'),
    ]);
  });
});

describe('damaged steps', () => {
  const sound = editsBetween(bytesOf(KEYS), withValue('new'));
  const packed = (counts, inserted = sound.inserted) => packSteps([{ counts, inserted }]);

  test.each([
    ['cut off', packSteps([sound]).subarray(0, -9)],
    ['empty', Buffer.alloc(0)],
    ['with another byte', packed(sound.counts, Buffer.from(sound.inserted).fill('A', 0, 1))],
    ['with a count beyond the payload', packed([2 ** 50, ...sound.counts.slice(1)])],
    ['with a negative count', packed([-1, ...sound.counts.slice(1)])],
    ['with bytes that no count covers', packed([])],
    ['that unpack to 20 MB', gzipSync(Buffer.alloc(20e6))],
    [
      'with too many edits',
      packSteps(Array(500).fill({ counts: Array(60).fill(0), inserted: Buffer.alloc(0) })),
    ],
  ])('%s are refused, page nobody, and are followed by the whole payload', async (_case, body) => {
    const { site, send } = await started();
    site.intercept = (request) => void (request.headers[STEPS_HEADER] && Object.assign(request, { body }));
    await send(withValue('new'));
    expect(formsAt(site)).toEqual(['steps 409', 'whole']);
    expect(await published(site)).toEqual([changed(KEYS[7].Key, 'value 7', 'new')]);
    expect(total(site, 'BadPayloads')).toBe(0);
  });

  test("cannot start from another watch's payload", async () => {
    const { site } = await started();
    const headers = { [PAYLOAD_HEADER]: 'one.2', [STEPS_HEADER]: hashOf(withValue('new')) };
    const post = (watch) => site.post(watch, packSteps([sound]), { headers });
    expect([(await post('other/key')).status, (await post('prod/key')).status]).toEqual([409, 200]);
  });
});
