import { compilePattern } from '../../lib/local/event-pattern';
import {
  button,
  clipboardOf,
  eventually,
  giveToken,
  link,
  manyKeys,
  namesIn,
  served,
  textsOf,
} from './console-driver';

const { server, post, postKeys, visit } = served({ watches: { files: { parseValues: { yaml: 'data$' } } } });

describe('a timeline', () => {
  const file = (timeout) => `${'# comment\n'.repeat(10)}timeout: ${timeout}\nretries: 2\n`;
  const all = ['app/file', 'app/pool', 'web/new', 'web/old', 'app/file', 'app/pool', 'web/old'];
  beforeAll(async () => {
    await postKeys('shop', { 'app/file': file('5s'), 'app/pool': '20', 'web/old': 'x' });
    await postKeys('shop', { 'app/file': file('1s'), 'app/pool': '5', 'web/new': 'y' });
  });

  test('is newest first by commit, with old beside new and a line diff', async () => {
    const { page } = await visit('#watch=shop/key');
    await eventually(() => namesIn(page), all);
    expect(await textsOf(page, '.commit > header > span')).toEqual([
      'commit 2 · 4 changes',
      'commit 1 · 3 changes · first snapshot',
    ]);
    const pool = page.locator('.message').nth(1);
    expect(await textsOf(pool, '.side')).toEqual(['old: 20', 'new: 5']);
    const [old, current] = [
      await pool.locator('.old').boundingBox(),
      await pool.locator('.new').boundingBox(),
    ];
    expect([old.y === current.y, old.x < current.x]).toEqual([true, true]);

    expect(await textsOf(page, '.lines .skipped')).toEqual(['8 unchanged lines']);
    expect(await textsOf(page, '.lines mark')).toEqual(['5s', '1s']);
  });

  test('keeps its filters in the URL, for the back button and for a colleague', async () => {
    const { page } = await visit('#watch=shop/key');
    await page.getByLabel('Search').fill('web/');
    await page.keyboard.press('Enter');
    await eventually(() => namesIn(page), ['web/new', 'web/old', 'web/old']);
    await page.getByLabel('Operation').selectOption('added');
    await eventually(() => namesIn(page), ['web/new', 'web/old']);

    const { page: shared } = await visit(new URL(page.url()).hash);
    await eventually(() => namesIn(shared), ['web/new', 'web/old']);

    await page.goBack();
    await eventually(() => namesIn(page), ['web/new', 'web/old', 'web/old']);
    expect(await page.getByLabel('Operation').inputValue()).toBe('');
    await link(page, 'Show all').click();
    await eventually(() => namesIn(page), all);
  });

  test('does not take the focus from a search that is typed while it loads', async () => {
    const { page } = await visit('#watch=shop/key', { signIn: false });
    const field = page.getByLabel('Search');
    await page.route(
      '**/v1/watches*',
      async (route) => {
        await field.fill('web/');
        await route.continue();
      },
      { times: 1 },
    );
    await giveToken(page, server.adminToken);
    await eventually(() => page.title(), 'shop/key · consul-changes');
    await page.keyboard.press('Enter');
    await eventually(() => namesIn(page), ['web/new', 'web/old', 'web/old']);
  });

  test('follows a search that comes before the page is first drawn', async () => {
    const { page } = await visit('#watch=shop/key', { signIn: false });
    await page.evaluate(() => {
      // No frame is drawn, as on a busy machine.
      window.requestAnimationFrame = () => 0;
      const observer = new MutationObserver(() => {
        if (!document.querySelector('form.search')) return;
        observer.disconnect();
        location.hash += '&search=web/';
      });
      observer.observe(document.body, { childList: true, subtree: true });
    });
    await giveToken(page, server.adminToken);
    await eventually(() => namesIn(page), ['web/new', 'web/old', 'web/old']);
  });

  test("shows and takes times in the reader's zone", async () => {
    const { page } = await visit('#watch=shop/key&op=changed', { timezoneId: 'Asia/Tokyo' });
    const time = page.locator('.commit time');
    const at = Date.parse(await time.getAttribute('datetime'));
    const inTokyo = (minutes) => new Date(at + (9 * 60 + minutes) * 60_000).toISOString();
    expect(await time.textContent()).toBe(`${inTokyo(0).slice(11, 19)} ${inTokyo(0).slice(0, 10)} UTC+9`);
    expect(await textsOf(page, '.zone')).toEqual(['Times in Asia/Tokyo (UTC+9)']);

    for (const [from, to, names] of [
      [1, 9, []],
      [0, 0, ['app/file', 'app/pool']],
      [-9, -1, []],
    ]) {
      await page.getByLabel('From', { exact: true }).fill(inTokyo(from).slice(0, 16));
      await page.getByLabel('To', { exact: true }).fill(inTokyo(to).slice(0, 16));
      await button(page, 'Apply').click();
      await page
        .getByText(names.length > 0 ? 'Nothing older matches' : 'No retained change matches')
        .waitFor();
      expect(await namesIn(page)).toEqual(names);
    }
  });

  test('has presets for its time range, which put the time itself into the link', async () => {
    const { page } = await visit('#watch=shop/key&until=2020-01-01T00:00:00Z');
    await page.getByLabel('Time range').selectOption('last hour');
    await eventually(() => namesIn(page), all);
    const since = new URLSearchParams(new URL(page.url()).hash).get('since');
    expect((Date.now() - Date.parse(since)) / 3_600_000).toBeCloseTo(1, 1);
  });

  test("a commit's time leads to all that changed in its minute", async () => {
    const { page } = await visit('#watch=shop/key&entity=["web/new"]');
    await page.locator('.commit time').click();
    await eventually(async () => (await namesIn(page)).slice(0, 4), all.slice(0, 4));
  });

  test('offers each message, and a pattern that matches it, to copy', async () => {
    const { page } = await visit('#watch=shop/key&prefix=app/pool&op=changed');
    await button(page, 'JSON').click();
    await page.getByLabel('Only this new value').check();
    const copied = [];
    for (const name of ['Message', 'EventBridge pattern']) {
      await button(page, `Copy: ${name}`).click();
      await page.getByRole('figure', { name }).getByText('Copied').waitFor();
      copied.push(JSON.parse(await clipboardOf(page)));
    }
    const [detail, pattern] = copied;
    await eventually(() => server.messages, expect.arrayContaining([detail]));
    expect(pattern.detail.meta.new).toEqual(['5']);
    expect(compilePattern(pattern)({ source: 'consul.watch', 'detail-type': 'key', detail })).toBe(true);
  });

  test('leads to the history and present value of an entity, also of one that is gone', async () => {
    const { page } = await visit('#watch=shop/key');
    await link(page, 'app/pool').first().click();
    await eventually(() => namesIn(page), ['app/pool', 'app/pool']);
    await eventually(() => textsOf(page, '.present dl > :first-child > *'), ['Value', '5']);

    await page.goBack();
    await link(page, 'web/old').first().click();
    await page.getByText('The watch does not have this entity now').waitFor();
    await eventually(() => textsOf(page, '.op'), ['removed', 'added']);
  });

  test('shows parsed YAML as YAML, an edit of its text alone as a diff, and where it stops parsing', async () => {
    for (const text of ['db: {country: "NO", port: 1}', 'db: {country: NO, port: 1}', 'db: ['])
      await postKeys('files', { data: text });
    const { page } = await visit('#watch=files/key&entity=["data"]');
    const [broken, unquoted, added] = [0, 1, 2].map((n) => page.locator('.message').nth(n));
    await eventually(() => textsOf(added, '.text'), ['db:\n  country: "NO"\n  port: 1']);
    const widths = await Promise.all(['.side', '.change'].map((part) => added.locator(part).boundingBox()));
    expect(widths[0].width).toBe(widths[1].width);
    expect(await textsOf(unquoted, 'mark')).toEqual(['"NO"', 'NO']);
    await button(unquoted, 'JSON').click();
    await eventually(
      () => server.messages,
      expect.arrayContaining([JSON.parse(await unquoted.locator('pre').first().textContent())]),
    );
    for (const place of [broken, page.locator('.present')])
      await eventually(() => textsOf(place, '.remark'), ['It does not parse (line 1).']);
  });

  test('of checks names node and check, and gives the output that explains a status', async () => {
    const check = { Node: 'node-a', CheckID: 'web', Status: 'passing' };
    await post('shop/checks', [check, { ...check, CheckID: 'db' }]);
    const { page } = await visit('#watch=shop/checks');
    await link(page, 'node-a › web').click();
    await eventually(() => textsOf(page, '.present .status'), ['passing']);

    await post('shop/checks', [{ ...check, Status: 'critical', Output: 'connection refused' }]);
    await page.getByText('connection refused').waitFor();
    await eventually(() => textsOf(page, '.present .status'), ['critical']);
    expect(await textsOf(page, '.op')).toEqual(['changed', 'added']);
  });
});

describe('following', () => {
  async function following(name, first = { a: '1' }) {
    const keys = { ...first };
    await postKeys(name, keys);
    const visited = await visit(`#watch=${name}/key`);
    await visited.page.locator('.message').first().waitFor();
    return { ...visited, add: (key) => postKeys(name, Object.assign(keys, { [key]: '1' })) };
  }

  test('new commits appear once each, and an outage is shown and leaves no gap', async () => {
    const { page, add } = await following('live');
    await add('b');
    await eventually(() => namesIn(page), ['b', 'a']);

    await page.route('**/v1/**', (route) => route.abort());
    await page.getByText('may be out of date. The server did not answer').waitFor();
    expect(await textsOf(page, '.state')).toEqual(['Retrying']);
    await add('c');
    await add('d');
    await page.route('**/v1/**', (route) => route.fulfill({ status: 429, body: '<html>' }));
    await page.getByText(/may be out of date.*HTTP 429/).waitFor();
    await page.unrouteAll();
    await eventually(() => namesIn(page), ['d', 'c', 'b', 'a']);
    await eventually(() => page.getByRole('alert').count(), 0);
  });

  test('a hidden tab asks nothing, and catches up when it is shown', async () => {
    const { page, urls, add } = await following('hidden');
    await page.clock.install();
    await page.reload();
    await page.locator('.message').waitFor();
    // A headless page is never hidden, so it is told that it is.
    const setHidden = (value) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, value);
    await setHidden(true);
    await add('b');
    const asked = urls.length;
    await page.clock.runFor(60_000);
    expect(urls).toHaveLength(asked);
    await setHidden(false);
    await eventually(() => namesIn(page), ['b', 'a']);
  });

  test('nothing moves while it is paused, or under a reader who has scrolled down', async () => {
    const { page, add } = await following('still', manyKeys(60));
    const newest = async () => (await namesIn(page))[0];
    const jump = button(page, '↑ Go to the newest');
    await button(page, 'Pause').click();
    await add('b');
    await jump.waitFor();
    expect(await newest()).toBe('k/000000');
    await button(page, 'Resume').click();
    await eventually(newest, 'b');

    await link(page, 'k/000059').focus();
    await add('c');
    await jump.waitFor();
    expect(await newest()).toBe('b');
    await jump.click();
    await eventually(newest, 'c');
  });

  test('a filter that is being typed outlasts a poll', async () => {
    const { page, add } = await following('typing');
    await page.getByLabel('Search').fill('half');
    await add('b');
    await eventually(() => textsOf(page, '.summary > :first-child dd'), ['2']);
    expect(await page.getByLabel('Search').inputValue()).toBe('half');
  });
});
