// From a bad release to the code that broke it, in a checkout that is behind.
import assert from 'node:assert/strict';
import { after, before, describe, it } from 'mocha';
import { NO_WAITS, startSandbox, type Deployment } from '../../sandbox/index.js';
import { dismiss, pressInWebview } from '../support/editor-commands.js';
import { VSIX } from '../support/editor-site.js';
import { folderWith, repositoryWith, runGit, snapshot, writeFiles } from '../support/folders.js';
import { cli } from '../support/pipeline/cli.js';
import { order, ordering } from '../support/pipeline/crowd.js';
import { KEY } from '../support/pipeline/memory-store.js';
import { answering, Shop } from '../support/pipeline/shop.js';
import { commitShop, ORDERS_FILE } from '../support/shop-history.js';
import { eventually, openWorkbench, type Workbench } from '../support/workbench.js';
import { seriousFindings } from '../support/workbench/accessibility.js';

const NASTY = '<img src=x> [run](command:workbench.action.closeWindow)';
const RUN = { GITHUB_REPOSITORY: 'acme/shop', GITHUB_RUN_ID: '42' };

describe('an incident in the editor', () => {
  const shop = new Shop();
  let code: Workbench;
  let origin: string;
  let folder: string;
  let commits: { proven: string; failed: string };
  let canary: Deployment;
  let name: string;
  const page = () => code.webview();
  const incident = () => page().locator('.incident');
  const click = (label: string | RegExp) => incident().getByRole('button', { name: label }).click();
  const backToDashboard = () => code.runCommand('Open Dashboard');
  const logCalls = () => shop.sandbox.calls.filter(({ path }) => path.includes('observability')).length;

  before(async () => {
    const sandbox = await startSandbox({ ...NO_WAITS, logLagMs: [0, 0] });
    // The commands skip their waits, which would otherwise date the release in the editor's future.
    sandbox.advance(-120_000);
    await shop.open(sandbox);
    shop.clock = { now: () => sandbox.now(), sleep: async (ms) => sandbox.advance(ms) };
    origin = repositoryWith({ '.gitignore': '.vercel\n' }, 'production');
    commits = commitShop(origin, `Check the stock ${NASTY}`);
    name = commits.failed.slice(0, 7);
    folder = folderWith();
    runGit(folder, 'clone', '--no-local', '--single-branch', '--branch=proven', origin, '.');
    runGit(folder, 'config', 'user.name', 'On Call');
    runGit(folder, 'config', 'user.email', 'on-call@example.test');
    writeFiles(folder, {
      '.vercel/project.json': { orgId: sandbox.teamId, projectId: shop.project.id },
      '.shadow-canary.json': { gate: { seconds: 0, slowdown: 100 } },
    });

    shop.first = await shop.project.deploy({ app: ordering(), commit: { sha: commits.proven } });
    shop.project.assignDomain(shop.first);
    shop.store.set(KEY, { deploymentDomainProd: shop.first.url, trafficShadowPercent: 1 });
    let orders = 0;
    const app = ordering(() => (orders++ % 10 < 3 ? 500 : 200));
    canary = await shop.project.deploy({ app, commit: { sha: commits.failed, ref: 'production' } });
    await cli(shop, `release prod --url ${canary.url}`);
    await cli(shop, 'set-canary 10 --yes');
    await Promise.all([order(canary, 30), order(shop.first, 270)]);
    await cli(shop, 'pause');
    sandbox.advance(Math.max(0, Date.now() - sandbox.now()));

    const env = { SHADOW_CANARY_API_URL: sandbox.apiUrl, VERCEL_TOKEN: sandbox.token };
    code = await openWorkbench({ vsix: VSIX, folder, env });
  });
  after(async () => {
    await code?.close();
    await shop.sandbox?.close();
  });

  it('reads the traffic only for the dashboard, and shows it while the canary is paused', async () => {
    const before = logCalls();
    await code.openActivity('Shadow Canary');
    await code.treeRow(/^shop/).getByText('paused at 10%').waitFor();
    assert.equal(logCalls(), before);
    await code.clickInline(/^shop/, 'Open Dashboard');
    const row = page().locator('.routes tbody tr').first();
    assert.match(await row.innerText(), /POST \/api\/orders\s*worse\s+30% \(9 of 30\)\s+0% \(0 of 270\)/);
    assert.ok(logCalls() > before);
  });

  it('leads with what broke in the dashboard, the tree and the notification', async () => {
    await cli(shop, 'resume --yes');
    await Promise.all([order(canary, 30), order(shop.first, 100)]);
    assert.equal((await cli(shop, 'ramp', { env: RUN })).status, 7);
    const { headline } = (await cli(shop, 'explain --json')).json;
    assert.match(headline, new RegExp(`^${name}: POST /api/orders fails for 30% `));
    await code.viewAction('Refresh');
    assert.equal(await incident().getByRole('heading').innerText(), headline);
    await code.treeRow(headline).waitFor();
    await dismiss(code, headline);

    assert.deepEqual(await incident().locator('.buttons button').allInnerTexts(), [
      'Show What Changed',
      'Prepare a Revert',
      'Copy Incident Summary',
      'Open the Workflow Run',
    ]);
    assert.equal(
      await page()
        .locator('button:not(.link)', { hasText: /Resume|Promote/ })
        .count(),
      0,
    );
    assert.equal(await page().getByText('Healthy').count(), 0);
    assert.match(
      await page().locator('.changes').innerText(),
      /^\S+\s+The domain went back to [^]*?Set to roll back from 10%/,
    );
    const signals = await page().locator('.signals').innerText();
    assert.match(signals, /traffic\s+Failed/);
    assert.match(signals, /browser\s+Unseen\s+\S/);
  });

  for (const theme of ['light', 'high-contrast', 'dark'] as const) {
    it(`has no serious accessibility finding in the ${theme} theme`, async () => {
      assert.deepEqual(await seriousFindings(code, theme), []);
    });
  }

  it('fits a narrow pane', async () => {
    await code.page.setViewportSize({ width: 720, height: 900 });
    const html = page().locator('html');
    await eventually(() =>
      html.evaluate((each) => each.clientWidth < 500 && each.scrollWidth <= each.clientWidth),
    );
    await code.page.setViewportSize({ width: 1440, height: 900 });
  });

  it("opens the diff by keyboard alone, after an offer to fetch, with the route's file first", async () => {
    await pressInWebview(code, /^Show What Changed$/);
    assert.match(await code.dialog(), new RegExp(`^Fetch ${name}\\?`));
    await code.page.keyboard.press('Enter');
    const diff = code.page.locator('.multiDiffEditor');
    await diff.getByText('stockOf').first().waitFor();
    const titles = await diff
      .locator('.multiDiffEntry .title.modified:visible')
      .evaluateAll((all) => all.map((each) => [each.getBoundingClientRect().top, each.textContent]));
    assert.match(titles.sort(([a], [b]) => a - b)[0][1], /^route\.ts/);
  });

  it('has the diff again after a reload, and one dashboard', async () => {
    await code.reload();
    await code.page.locator('.multiDiffEditor').getByText('stockOf').first().waitFor();
    await backToDashboard();
    await incident().waitFor();
    await eventually(async () =>
      assert.equal(await code.page.locator('.tab .label-name').getByText('shop', { exact: true }).count(), 1),
    );
  });

  it('cannot tell by a check, now that the build has no visitors', async () => {
    await page().getByRole('button', { name: 'Check now' }).click();
    await dismiss(code, /The check of shop could not tell.*rolled back for this: POST \/api\/orders/);
  });

  it("opens the route's source as it was released", async () => {
    await click('POST /api/orders: open its source');
    await code.page.locator(`.monaco-editor[data-uri*="${ORDERS_FILE}"]`).getByText('Sold').waitFor();
    await dismiss(code, `This is ${ORDERS_FILE} as ${name} released it. Your copy differs.`);
  });

  it('copies what `explain --markdown` prints, in which a commit message stays text', async () => {
    await backToDashboard();
    await code.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await click('Copy Incident Summary');
    await dismiss(code, 'the incident summary is on the clipboard');
    const summary = await code.page.evaluate(() => navigator.clipboard.readText());
    assert.equal(summary, (await cli(shop, 'explain --markdown', { cwd: folder })).stdout);
    assert.match(summary, /from 10%/);
    assert.match(summary, new RegExp(`What broke:\\*\\* ${name}: POST /api/orders`));
    assert.ok(summary.includes('`[run](command:workbench.action.closeWindow)`'), summary);
  });

  it('prepares a revert on a local branch, and pushes nothing', async () => {
    const files = snapshot(folder);
    await click('Prepare a Revert');
    await code.quickInput.pick('Everything since the previous release');
    await dismiss(code, /undoes 2 commits\. Nothing was pushed/);
    const branch = runGit(folder, 'branch', '--list', 'revert-*').trim();
    assert.equal(runGit(folder, 'diff', commits.proven, branch, '--'), '');
    assert.deepEqual([snapshot(folder), runGit(origin, 'branch', '--list', 'revert-*')], [files, '']);
  });

  it("links to the failed request in Vercel's logs, and to the workflow's run", async () => {
    await backToDashboard();
    for (const [label, url] of [
      ['Open a failed request', /vercel\.com\/acme\/shop\/logs\?/],
      ['Open the Workflow Run', /github\.com\/acme\/shop\/actions\/runs\/42/],
    ] as const) {
      await click(label);
      assert.match(await code.dialog(), url);
      await code.confirm('Cancel');
    }
  });

  it('shows the worst of 1,000 routes with their client errors, finds any, and keeps their names as text', async () => {
    const side = { requests: 10, failed: 0, denied: 0, errors: 0 };
    const routes = Array.from({ length: 1000 }, (_each, index) => ({
      ...{ method: 'GET', route: `/<img src=x>/${index}` },
      ...{ canary: side, previous: side, isWorse: false, requestId: null },
    }));
    const place = { script: '/app.js', line: 3, column: 9 };
    const [often, never] = [7, 0].map((count) => ({ errors: count, clients: count, loads: 50 }));
    const errors = [
      { route: routes[500].route, name: 'TypeError', place, canary: often, previous: never, isWorse: true },
    ];
    const [from, clientErrors] = [new Date().toISOString(), { unseen: null, errors }];
    const traffic = { from, to: from, unseen: null, routes, clientErrors };
    const rows = page().locator('.routes tbody tr');
    // A read of the log would replace these, so each step starts by sending them.
    const send = () =>
      page()
        .locator('body')
        .evaluate((_body, data) => void dispatchEvent(new MessageEvent('message', { data })), { traffic });
    const showing = (count: number) =>
      eventually(async () => {
        await send();
        assert.equal(await rows.count(), count);
      });
    await showing(8);
    await eventually(async () => {
      await send();
      assert.match(
        await rows.first().innerText(),
        /\/500\s*worse[^]*TypeError \/app\.js:3:9 \(7 visitors; previous 0\)/,
      );
    });
    await eventually(async () => {
      await send();
      await page().getByRole('button', { name: 'Show more (8 of 1,000 routes)' }).click({ timeout: 3000 });
    });
    await showing(108);
    await eventually(async () => {
      await send();
      await page().getByRole('textbox', { name: 'Filter routes' }).fill('/999', { timeout: 3000 });
    });
    await showing(1);
    assert.equal(await page().locator('img, a').count(), 0);
    await code.runCommand('View: Close Editor');
    await backToDashboard();
  });

  it('shows the pages of a refused release, with the link to its run', async () => {
    const broken = await shop.build((request, response) => {
      const status = request.url === '/' ? 200 : request.url === '/cart' ? 500 : 404;
      response
        .writeHead(status, { 'content-type': 'text/html' })
        .end('<h1>The shop</h1><a href="/cart">Cart</a>');
    });
    await cli(shop, `release prod --url ${broken.url}`, { env: RUN });
    await code.viewAction('Refresh');
    await incident().getByText('The build was refused before it got a visitor').waitFor();
    assert.match(await incident().locator('.faults').innerText(), /GET \/cart\s*answers 500/);
    assert.deepEqual((await incident().locator('.buttons button').allInnerTexts()).slice(0, 3), [
      'Compare Builds',
      'Accept for This Release…',
      'Open the Workflow Run',
    ]);
    assert.doesNotMatch(await incident().innerText(), /left the canary|set to 0%/);
    await code.clearNotifications();
  });

  it("opens the rolled-back build's source from its traffic, and not the refused one's", async () => {
    await page()
      .locator('.routes')
      .getByRole('button', { name: 'POST /api/orders: open its source' })
      .click();
    await dismiss(code, `This is ${ORDERS_FILE} as ${name} released it.`);
  });

  it('says that a build is past, when its notification is used after a later release', async () => {
    const [failing, fixed] = [await shop.build(answering(500)), await shop.build(ordering())];
    await cli(shop, `release prod --url ${failing.url}`);
    await code.viewAction('Refresh');
    await code.notification('was refused');
    await cli(shop, `release prod --url ${fixed.url}`);
    await code.viewAction('Refresh');
    await code.treeRow(/^shop/).getByText('ramping').waitFor();
    await code.runCommand('Notifications: Show Notifications');
    await (await code.notification('was refused')).getByRole('button', { name: 'Prepare a Revert' }).click();
    await code.notification(/That was offered for \w{7}, which is past/);
    assert.equal(runGit(folder, 'branch', '--list', 'revert-*').trim().split('\n').length, 1);
  });

  it("opens the run of its own build from a notification, when another build's trouble has taken the lead", async () => {
    await code.clearNotifications();
    for (const [track, run] of [
      ['shadow', '43'],
      ['prod', '44'],
    ]) {
      const failing = await shop.build(answering(500));
      await cli(shop, `release ${track} --url ${failing.url}`, { env: { ...RUN, GITHUB_RUN_ID: run } });
      await code.viewAction('Refresh');
      await code.notification(`This ${track === 'prod' ? 'release' : 'shadow'} of shop was refused`);
    }
    await (
      await code.notification('This shadow of shop')
    )
      .getByRole('button', { name: 'Open the Run' })
      .click();
    assert.match(await code.dialog(), /actions\/runs\/43/);
    await code.confirm('Cancel');
  });
});
