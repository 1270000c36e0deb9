import { record } from '../../support/intercept';
import { changed, keys, level, statusOf, valuesOf } from '../../support/watching';
import { watching } from './watching';

/** Far enough from the first snapshot for payloads to have ages. */
async function later(payload, defaults) {
  const app = await watching(payload, defaults);
  app.skip(100);
  return app;
}

describe('order', () => {
  test.each([
    ['a lower index', 99],
    ['an equal index', 101],
    ['no index', undefined],
  ])('a retry with %s does not undo the payload that overtook it', async (_name, index) => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '3' }), 101);
    expect(await app.send(keys({ a: '2' }), index, 30.5)).toEqual({ outcome: 'stale' });
    expect(await app.after(61)).toEqual([changed('a', '1', '3')]);
  });

  test('a higher index is taken even if it is older', async () => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '2' }), 101);
    await app.send(keys({ a: '3' }), 102, 5);
    expect(await app.after(61)).toEqual([changed('a', '1', '2'), changed('a', '2', '3')]);
  });

  test('an unchanged payload advances the index', async () => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '1' }), 120);
    expect(await app.send(keys({ a: '2' }), 110)).toMatchObject({ outcome: 'held', reason: 'lower_index' });
  });

  test('indexes compare as whole numbers, beyond 2^53 too', async () => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '2' }), '9007199254740993');
    expect(await app.send(keys({ a: '3' }), '9007199254740992')).toMatchObject({ outcome: 'held' });
  });

  test.each(['-1', '1e3', 'soon', '1, 2', '.5'])('an age of %j is refused', async (age) => {
    const app = await later(keys({ a: '1' }));
    expect((await app.send(keys({ a: '2' }), 101, age)).error).toEqual({
      code: 'invalid_header',
      message: expect.stringContaining('X-Consul-Changes-Age'),
    });
  });

  test('heartbeats of an old state do not keep a watch from being silent', async () => {
    const app = await later(keys({ a: '1' }), { expectEverySeconds: 50 });
    await app.send(keys({ a: '1' }), 100, 90);
    expect((await statusOf(app)).silent).toBe(true);
  });
});

describe('a lower index that arrives later', () => {
  test('is published when its hold ends, and the watch goes on from its index', async () => {
    const app = await later(keys({ a: '2' }));
    const answer = await app.post('prod/key', keys({ a: '1' }), { index: 50 });
    expect(answer).toMatchObject({ status: 202, body: { outcome: 'held', reason: 'lower_index' } });

    expect(await app.after(30)).toEqual([]);
    expect(level(app, 'HeldPayloads')).toBe(1);
    expect(await app.after(31)).toEqual([changed('a', '2', '1')]);
    expect((await app.queued())[0].meta.index).toBe('50');
    expect((await app.send(keys({ a: '5' }), 51)).outcome).toBe('changed');
  });

  test.each([
    ['the same bytes', keys({ a: '1', b: '1' })],
    ['other bytes', keys({ b: '1', a: '1' })],
  ])(
    'with nothing changed, in %s, raises no alarm, and lowers the index only after the hold',
    async (_name, payload) => {
      const app = await later(keys({ a: '1', b: '1' }));
      expect(await app.send(payload, 90)).toEqual({ outcome: 'unchanged' });
      await app.after(1);
      expect(level(app, 'HeldPayloads')).toBe(0);
      expect(await statusOf(app)).toMatchObject({ index: '100', holds: [] });
      expect(await app.after(61)).toEqual([]);
      expect(await statusOf(app)).toMatchObject({ index: '90', holds: [] });
    },
  );

  test.each([
    ['a lower index', 90],
    ['the same index', 100],
  ])('with nothing changed, at %s, outlasts a retry from before the restore', async (_name, index) => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '1' }), index);
    await app.send(keys({ a: '2' }), 120, 30);
    expect(await app.after(61)).toEqual([changed('a', '1', '2'), changed('a', '2', '1')]);
  });

  test.each([
    ['long before it', 2, 30],
    ['just before it', 6, 8],
  ])('is not taken for lag behind a retry from %s', async (_name, secondsToRepeat, age) => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '1' }), 101);
    await app.send(keys({ a: '2' }), 120, age);
    app.skip(secondsToRepeat);
    await app.send(keys({ a: '1' }), 101);
    expect(await app.after(61)).toEqual([changed('a', '1', '2'), changed('a', '2', '1')]);
  });

  test('with nothing changed makes a retry from before it stale, once it is taken', async () => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '1' }), 90);
    app.skip(70);
    expect(await app.send(keys({ a: '2' }), 120, 75)).toEqual({ outcome: 'stale' });
  });

  test('with nothing changed is the baseline for new options', async () => {
    const app = await later(keys({ a: '1', b: '1' }), { exclude: 'b' });
    const next = app.instance({ options: {} });
    await next.post('prod/key', keys({ a: '1', b: '1' }), { index: 90 });
    await next.post('prod/key', keys({ a: '1', b: '2' }), { index: 101 });
    expect(await app.after(0)).toEqual([changed('b', '1', '2')]);
  });

  test('is dropped when the lagging agent catches up', async () => {
    const app = await later(keys({ a: '2' }));
    await app.send(keys({ a: '1' }), 50);
    expect(await app.send(keys({ a: '2' }), 100)).toEqual({ outcome: 'unchanged' });
    expect(await app.after(61)).toEqual([]);
  });

  test('is taken whole at its deadline, so a transaction is one commit', async () => {
    const app = await later(keys({ a: '9', b: '9' }));
    const { until } = await app.send(keys({ a: '1', b: '9' }), 50);
    app.skip(40);
    expect(await app.send(keys({ a: '2', b: '2' }), 51)).toMatchObject({ outcome: 'held', until });
    expect(await app.after(21)).toEqual([changed('a', '9', '2'), changed('b', '9', '2')]);
    expect((await app.queued()).map(({ meta }) => meta.sequence)).toEqual([2, 2]);
  });

  test('is neither dropped nor replaced by payloads that it overtook', async () => {
    const app = await later(keys({ a: '2', b: '1' }));
    await app.send(keys({ a: '1', b: '1' }), 50);
    expect(await app.send(keys({ a: '0' }), 60, 20)).toEqual({ outcome: 'stale' });
    expect(await app.send(keys({ a: '2', b: '2' }), 101, 10)).toMatchObject({ outcome: 'changed' });
    expect(await app.after(61)).toEqual([
      changed('b', '1', '2'),
      changed('a', '2', '1'),
      changed('b', '2', '1'),
    ]);
  });

  test('once released, is not undone by a slow request from before the restore', async () => {
    const app = await later(keys({ a: '2' }));
    await app.send(keys({ a: 'restored' }), 50);
    await app.operate('release');
    expect(await app.send(keys({ a: '3' }), 111, 10)).toEqual({ outcome: 'stale' });
    expect(await app.after(61)).toEqual([changed('a', '2', 'restored')]);
  });

  test('wakes the relay for its deadline, and for the waits that may begin then', async () => {
    const app = await later(keys({ a: '2' }), { holdSeconds: 300, settleSeconds: 100 });
    const wakes = record(app.clients.sqs, 'SendMessage');
    await app.send(keys({ a: '1' }), 50);
    expect(wakes.map(({ DelaySeconds }) => Math.round(DelaySeconds / 100)).sort()).toEqual([3, 4, 6]);

    app.skip(400);
    await app.relay({ Records: [{ body: wakes[0].MessageBody }] });
    expect(await valuesOf(app)).toEqual({ a: '1' });
  });
});

describe('an agent that lags, and whose last payload is lost', () => {
  async function lagging() {
    const app = await later(keys({ a: 'up' }));
    await app.send(keys({ a: 'up', b: '1' }), 101);
    await app.send(keys({ a: 'down', b: '1' }), 102);
    expect(await app.send(keys({ a: 'up', b: '1' }), 101)).toMatchObject({ reason: 'lower_index' });
    await app.after(0);
    return app;
  }

  test('takes nothing back, and leaves no hold to raise an alarm', async () => {
    const app = await lagging();
    expect(await app.after(3600)).toEqual([]);
    expect(await statusOf(app)).toMatchObject({ index: '102', holds: [] });
  });

  test('is no baseline for new options, even where its hold is over at once', async () => {
    const app = await later(keys({ a: '1' }), { holdSeconds: 0, exclude: 'x' });
    await app.send(keys({ a: '1', b: '1' }), 101);
    await app
      .instance({ options: { defaults: { holdSeconds: 0 } } })
      .post('prod/key', keys({ a: '1' }), { index: 100 });
    expect(await valuesOf(app)).toEqual({ a: '1', b: '1' });
  });

  test('is not believed for repeating itself within the hold', async () => {
    const app = await lagging();
    app.skip(30);
    await app.send(keys({ a: 'up', b: '1' }), 101);
    expect(await app.after(3600)).toEqual([]);
  });

  test.each([
    ['has run', (app) => app.after(61)],
    ['is late', (app) => app.skip(61)],
  ])('is believed if it says so again after the hold, where the relay %s', async (_name, wait) => {
    const app = await lagging();
    await wait(app);
    expect(await app.send(keys({ a: 'up', b: '1' }), 101)).toMatchObject({ outcome: 'changed' });
    expect(await app.after(0)).toEqual([changed('a', 'down', 'up')]);
  });

  test.each([
    [8, []],
    [12, [changed('a', '2', '1')]],
  ])('is told from a restore by an index that the watch left %d seconds ago', async (seconds, diffs) => {
    const app = await later(keys({ a: '1' }));
    await app.send(keys({ a: '2' }), 101);
    await app.after(seconds);
    await app.send(keys({ a: '1' }), 100);
    expect(await app.after(61)).toEqual(diffs);
  });
});
