import { button, eventually, focusOf, link, manyKeys, namesIn, served, textsOf } from './console-driver';

const { post, postKeys, visit } = served({ defaults: { settleSeconds: 0, removalGuard: { manual: true } } });

describe("users' text", () => {
  test('markup in keys, values and links stays text', async () => {
    const markup = '<img src="/planted" class="planted"><script>document.title="planted"</script>&amp;';
    await postKeys('markup', { [markup]: markup });
    await postKeys('markup', { [markup]: `${markup}\n<a class="planted" href="/planted">x</a>` });
    const { page, urls } = await visit(`#watch=markup/key&prefix=${encodeURIComponent(markup.slice(0, 10))}`);
    await eventually(() => namesIn(page), [markup, markup]);
    await link(page, markup).first().click();
    await eventually(() => textsOf(page, 'h1'), [markup]);
    await button(page, 'JSON').first().click();
    await page.locator('.present dl').waitFor();
    await page.locator('.message .text').first().waitFor();
    expect(await textsOf(page, '.message .text')).toContain(markup);
    expect(await page.locator('.planted, body script').count()).toBe(0);
    expect(urls.filter((url) => new URL(url).pathname === '/planted')).toEqual([]);
  });

  test("markup in a service's name, node and output stays text", async () => {
    const markup = '<img src="/planted" class="planted">';
    const check = {
      Node: markup,
      CheckID: 'a',
      ServiceID: 'a',
      ServiceName: markup,
      Status: 'critical',
      Output: markup,
    };
    await post('markup/health', [check, { ...check, CheckID: 'serfHealth', ServiceID: '' }]);
    for (const fragment of ['#watch=markup/health', '#page=health']) {
      const { page } = await visit(fragment);
      await eventually(() => textsOf(page, 'li :is(.name, .facts a, .text)'), [markup, markup, markup]);
      expect(await page.locator('.planted').count()).toBe(0);
    }
  });

  test('invisible characters are named, and binary values are called so', async () => {
    await postKeys('odd', { 'report\u202efdp.exe': 'a\u200b\u001b', blob: Buffer.from([0xff, 0xfe, 0]) });
    const { page } = await visit('#watch=odd/key');
    await eventually(() => textsOf(page, '.code-point'), ['U+202E', 'U+200B', 'U+001B']);
    expect(await textsOf(page, '.label')).toEqual(['binary, 3 bytes, as base64']);
    await button(page, 'JSON').first().click();
    await page.locator('.details').waitFor();
    expect(await page.locator('main').textContent()).not.toMatch(/[\u202e\u200b]/);
  });

  test('long values are folded around their change, and a huge diff opens in steps', async () => {
    const line = (word) => `${'lorem '.repeat(5000)}${word}`;
    const lines = (word) => Array.from({ length: 40_000 }, (_, i) => `${word} ${i}`).join('\n');
    await postKeys('long', { line: line('one'), lines: lines('one') });
    await postKeys('long', { line: line('two'), lines: lines('two') });
    const { page } = await visit('#watch=long/key&op=changed');
    await eventually(() => textsOf(page, '.change:not(.lines) mark'), ['one', 'two']);
    expect((await page.locator('.timeline').textContent()).length).toBeLessThan(2000);

    await button(page, 'Show all 30,003 characters').last().click();
    await eventually(() => textsOf(page, '.change:not(.lines) .new .text'), [line('two')]);
    await button(page, 'Show more: 39,986 lines left').click();
    await eventually(() => page.locator('.lines .new').count(), 314);
  });
});

describe('for everyone', () => {
  const long = `config/${'unbroken'.repeat(20)}`;
  const PAGES = [
    ['', '.trouble .status'],
    ['#page=watches', '.watches'],
    ['#page=health', '.strip'],
    ['#page=compare&old=looks/key@1&new=looks/key', '.message'],
    ['#watch=looks/key', '.hold .message'],
    ['#watch=looks/key&tab=entities', '.entity'],
    [`#watch=looks/key&entity=["${long}"]`, '.present dl'],
  ];
  beforeAll(async () => {
    await postKeys('looks', { ...manyKeys(30), [long]: `same\n${long} 1`, odd: 'a 1' });
    await postKeys('looks', { ...manyKeys(30), [long]: `same\n${long} 2`, odd: 'a \u200b' });
    await postKeys('looks', {});
    for (const Status of ['passing', 'critical']) {
      const check = (ServiceName, CheckID, more) => ({
        Node: long,
        CheckID,
        ServiceID: CheckID,
        ServiceName,
        Status,
        Output: long,
        ...more,
      });
      const checks = [
        check(long, 'a'),
        check('web', 'b'),
        check('web', 'c', { Status: 'warning' }),
        check('db', '_service_maintenance:d'),
      ];
      await post('looks/checks', checks);
      await post('looks/health', checks);
    }
  });

  /** Gives what `inspect` finds on each kind of page. */
  async function onEveryPage(profile, inspect) {
    const { page } = await visit('', profile);
    const found = [];
    for (const [fragment, content] of PAGES) {
      await page.evaluate((hash) => Object.assign(location, { hash }), fragment);
      await page.locator(content).first().waitFor();
      if (fragment.includes('looks')) await button(page, 'JSON').first().click();
      found.push(...(await page.evaluate(inspect)));
    }
    return found;
  }

  test('no page is wider than a phone', async () => {
    const widths = await onEveryPage({ viewport: { width: 320, height: 640 } }, () => [
      document.documentElement.scrollWidth,
    ]);
    expect(widths).toEqual(PAGES.map(() => 320));
  });

  test.each(['light', 'dark'])('in %s, all text has a contrast of 4.5 or more', async (colorScheme) => {
    const texts = await onEveryPage({ colorScheme }, () => {
      const luminance = (colour) =>
        colour
          .match(/\d+/g)
          .map((part) => (part <= 10 ? part / 3295 : ((part / 255 + 0.055) / 1.055) ** 2.4))
          .reduce((sum, part, i) => sum + part * [0.2126, 0.7152, 0.0722][i], 0.05);
      const behind = (element) => {
        const colour = getComputedStyle(element).backgroundColor;
        return colour.startsWith('rgba') ? behind(element.parentElement) : colour;
      };
      return [...document.querySelectorAll('body *')]
        .filter((element) => [...element.childNodes].some((node) => node instanceof Text))
        .map((element) => [
          element.className,
          luminance(getComputedStyle(element).color) / luminance(behind(element)),
        ]);
    });
    expect(texts.filter(([, ratio]) => !(ratio >= 4.5 || ratio <= 1 / 4.5))).toEqual([]);
    const lightOnDark = texts.filter(([, ratio]) => ratio > 1).length;
    expect(lightOnDark > texts.length / 2 ? 'dark' : 'light').toBe(colorScheme);
  });

  test('the keyboard reaches everything, shows where it is, and starts each page at its heading', async () => {
    await postKeys('keys', { a: '1' });
    const { page } = await visit();
    async function tabTo(name) {
      for (let presses = 0; presses < 40 && (await focusOf(page)) !== name; presses++) {
        await page.keyboard.press('Tab');
        expect(await focusOf(page)).toMatch(/\w/);
      }
      expect(await focusOf(page)).toBe(name);
      expect(await page.evaluate(() => getComputedStyle(document.activeElement).outlineStyle)).toBe('solid');
    }

    await eventually(() => focusOf(page), 'All changes');
    await page.locator('.message').first().waitFor();
    await tabTo('keys/key');
    await page.keyboard.press('Enter');
    await eventually(() => textsOf(page, 'h1:focus'), ['keys/key']);
    await page.locator('.message').waitFor();
    for (const name of ['Entities', 'Operation', 'From', 'To', 'Apply', 'Pause', 'JSON']) await tabTo(name);
    await page.keyboard.press('Space');
    await tabTo('Copy: EventBridge pattern');
  });
});
