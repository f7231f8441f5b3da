// People's stores, repositories and browsers hold these formats. Never edit a fixture: add a folder for a new format.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'mocha';
import { loadPolicy } from '../../core/index.js';
import { readStamp } from '../../core/setup/scaffold/generated/stamp.js';
import { CANARY, envOf, PAGE, PREVIOUS, SHADOW, siteRequest } from '../../middleware/testing/fixtures.js';
import { coldStart, startStore } from '../../middleware/testing/instance.js';
import { NO_WAITS } from '../../sandbox/index.js';
import { folderWith, repositoryWith, snapshot } from '../support/folders.js';
import { cli } from '../support/pipeline/cli.js';
import { standing } from '../support/pipeline/items.js';
import { KEY } from '../support/pipeline/memory-store.js';
import { useShop, type Shop } from '../support/pipeline/shop.js';
import { remove } from '../support/scaffold.js';

const HOSTS = { 'prod-new': CANARY, 'prod-previous': PREVIOUS, shadow: SHADOW };

function fixturesOf(version: string) {
  return (name: string) =>
    JSON.parse(readFileSync(new URL(`../fixtures/formats-${version}/${name}.json`, import.meta.url), 'utf8'));
}

/** A later version may know more than the fixture holds. */
function assertHolds(actual: unknown, expected: unknown, path = ''): void {
  if (typeof expected !== 'object' || expected === null) return assert.equal(actual, expected, path);
  for (const [key, inner] of Object.entries(expected))
    assertHolds((actual as Record<string, unknown>)?.[key], inner, `${path}/${key}`);
}

/** A rollback loses nothing of the item, and leaves `canaryRamp` of its ramp. */
async function assertRollsBack(shop: Shop, item: object, canaryRamp: object): Promise<void> {
  await cli(shop, 'rollback --yes');
  assertHolds(shop.state.item, { ...item, trafficProdCanaryPercent: 0, canaryPaused: true, canaryRamp });
}

/** The deployment that serves a page load with these cookies. */
async function servedBy(item: unknown, cookie: string, time = Date.now()): Promise<string> {
  const store = await startStore();
  try {
    store.items[KEY] = item;
    const instance = coldStart(envOf(CANARY, { GLOBAL_CONFIG: store.connection }));
    instance.clock.time = time;
    const reply = await instance.shadowCanaryMiddleware(siteRequest({ ...PAGE, cookie }));
    assert.deepEqual(instance.warnings, []);
    const target = reply?.headers.get('x-middleware-rewrite');
    return target ? new URL(target).host : CANARY;
  } finally {
    store.close();
  }
}

describe('the formats of version 0.1', () => {
  const shop = useShop(NO_WAITS);
  const fixture = fixturesOf('0.1');

  for (const [name, canaryPercent, shadowPercent] of [
    ['item', 50, 2],
    ['peer-item', 8, 1],
  ] as const) {
    it(`${name}.json is shown, routed by, and rolled back with nothing lost`, async () => {
      const item = fixture(name);
      shop.store.set(KEY, item);
      const { json } = await cli(shop, 'status --json');
      assert.equal(json.next === null, name === 'peer-item');
      assertHolds(json, {
        ...{ phase: 'ramping', canaryPercent, shadowPercent, forcedIps: ['203.0.113.7'] },
        checks: item.sloChecks,
        buckets: Object.entries(HOSTS).map(([bucket, host]) => ({ bucket, host })),
      });
      for (const [bucket, host] of Object.entries(HOSTS))
        assert.equal(await servedBy(item, `shadow-bucket=${bucket}`), host);
      await assertRollsBack(shop, item, {});
    });
  }

  it('history.json is shown whole, and added to', async () => {
    const history = fixture('history');
    shop.store.set(KEY, fixture('item'));
    shop.store.set(`${KEY}-history`, history);
    await cli(shop, 'pause');
    assertHolds((await cli(shop, 'history --json')).json.entries, [{ action: 'pause' }, ...history.entries]);
  });

  it('policy.json keeps every setting', async () => {
    const policy = fixture('policy');
    assertHolds(await loadPolicy(folderWith({ '.shadow-canary.json': policy })), policy);
  });

  it('cookies.json keeps each journey, and after it the position', async () => {
    const { setAt, cookies } = fixture('cookies');
    const after = (minutes: number): number => Date.parse(setAt) + minutes * 60_000;
    const complete = { ...fixture('item'), trafficProdCanaryPercent: 100 };
    for (const [bucket, host] of Object.entries(HOSTS)) {
      assert.equal(await servedBy(complete, cookies[bucket], after(5)), host);
      assert.equal(await servedBy(fixture('item'), cookies[bucket].split('; ')[1], after(60)), host);
    }
    // A bucket cookie beside a journey that could not be read would count as set by hand, and be honoured.
    assert.equal(await servedBy(complete, cookies['prod-previous'], after(60)), CANARY);
  });

  it('the files in stamped.json are known as generated and unedited', () => {
    for (const [path, text] of Object.entries<string>(fixture('stamped'))) {
      const app = path.endsWith('.yml') && { app: 'apps/my shop' };
      assert.deepEqual(readStamp(path, text), { version: '0.1.0', edited: false, ...app });
    }
  });
});

describe('the formats of version 0.2', () => {
  const shop = useShop(NO_WAITS);
  const fixture = fixturesOf('0.2');

  it('item.json is routed by, with its rules, and rolled back with nothing lost', async () => {
    const item = fixture('item');
    shop.store.set(KEY, item);
    assertHolds((await cli(shop, 'status --json')).json, {
      ...{ phase: 'ramping', canaryPercent: 10, rules: item.routingRules, checks: item.sloChecks },
      buckets: Object.entries(HOSTS).map(([bucket, host]) => ({ bucket, host })),
    });
    for (const [bucket, host] of Object.entries(HOSTS))
      assert.equal(await servedBy(item, `shadow-bucket=${bucket}`), host);
    assert.equal(await servedBy(item, 'staff=1'), SHADOW);
    await assertRollsBack(shop, item, { domain: 'proven', signals: item.canaryRamp.signals });
  });

  it('rolled-back-item.json is explained, and history.json is shown whole and added to', async () => {
    const history = fixture('history');
    shop.store.set(KEY, fixture('rolled-back-item'));
    shop.store.set(`${KEY}-history`, history);
    const { json } = await cli(shop, 'explain --json');
    assert.match(json.headline, /^b2b2b2b: POST \/api\/orders fails for 30% /);
    assert.equal(json.runUrl, 'https://github.com/acme/shop/actions/runs/42');
    await cli(shop, 'set-shadow 2 --yes');
    assertHolds((await cli(shop, 'history --json')).json.entries, [
      { action: 'set-shadow' },
      ...history.entries,
    ]);
  });

  it('policy.json keeps every setting', async () => {
    const policy = fixture('policy');
    assertHolds(await loadPolicy(folderWith({ '.shadow-canary.json': policy })), policy);
  });

  it('the scaffold in repository.json is removed byte for byte, by its undo.json', async () => {
    const { before, after } = fixture('repository');
    const root = repositoryWith(after);
    await remove(root);
    assert.deepEqual(snapshot(root), snapshot(repositoryWith(before)));
  });
});

describe('the formats of version 0.3', () => {
  const shop = useShop(NO_WAITS);
  const fixture = fixturesOf('0.3');
  const PLACE = { script: '/app.js', line: 1, column: 204 };

  it("item.json is routed by, explained by its browsers' errors, and rolled back with nothing lost", async () => {
    const item = fixture('item');
    shop.store.set(KEY, item);
    assertHolds((await cli(shop, 'status --json')).json, {
      ...{ phase: 'ramping', canaryPercent: 1, checks: item.sloChecks },
      waiting: { commit: item.canaryWaiting.commit },
    });
    assert.equal(shop.state.hasNoShadow, true);
    assertHolds(shop.state.waiting, item.canaryWaiting);
    assertHolds((await cli(shop, 'explain --json')).json.faults, [
      { route: '/account', thrown: { name: 'TypeError', place: PLACE } },
    ]);
    for (const bucket of ['prod-new', 'prod-previous'] as const)
      assert.equal(await servedBy(item, `shadow-bucket=${bucket}`), HOSTS[bucket]);
    await assertRollsBack(shop, item, { domain: 'proven', signals: item.canaryRamp.signals });
  });

  it('doubted-item.json waits for approval, and goes on with it', async () => {
    const item = fixture('doubted-item');
    shop.store.set(KEY, item);
    assertHolds(shop.state.ramp, item.canaryRamp);
    assert.match((await cli(shop, 'status')).stdout, /hides .* from search engines/);
    assert.equal(standing(shop.state), 'paused 0');
    await cli(shop, 'approve --yes');
    assert.equal(standing(shop.state), 'ramping 0');
  });

  it("history.json is shown whole, with a refusal's findings and their place, and added to", async () => {
    const history = fixture('history');
    shop.store.set(KEY, fixture('item'));
    shop.store.set(`${KEY}-history`, history);
    await cli(shop, 'pause');
    const { entries } = (await cli(shop, 'history --json')).json;
    assertHolds(entries, [{ action: 'pause' }, ...history.entries]);
    assertHolds(entries.find(({ action }) => action === 'release-refused').rejection, {
      ids: ['ea9cf0ae'],
      signals: [{}, { faults: [{ place: PLACE }] }],
    });
  });

  it('policy.json keeps every setting', async () => {
    const policy = fixture('policy');
    assertHolds(await loadPolicy(folderWith({ '.shadow-canary.json': policy })), policy);
  });

  it('the scaffold in repository.json is removed byte for byte, by its undo.json', async () => {
    const { before, after } = fixture('repository');
    const root = repositoryWith(after);
    await remove(root);
    assert.deepEqual(snapshot(root), snapshot(repositoryWith(before)));
  });
});
