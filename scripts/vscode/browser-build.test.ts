import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, it } from 'mocha';
import { folderWith } from '../../test/support/folders.js';
import { ensureBrowserBuild } from './browser-build.js';
import { installOnce } from './cache.js';
import { ensureNode24 } from './node-24.js';

const FAILS = ': > half; echo disk full >&2; exit 1';
const MICROMAMBA = '/bin/mkdir -p "$5"';

describe('installing the browser build', () => {
  const [{ env }, { error }] = [process, console];
  afterEach(() => {
    process.env = env;
    console.error = error;
  });

  /** Leaves only these shell scripts on PATH, and returns the cache. */
  function machineWith(programs: Record<string, string>): string {
    const scripts = Object.entries(programs).map(([name, script]) => [name, `#!/bin/sh\n${script}\n`]);
    const [bin, cache] = [folderWith(Object.fromEntries(scripts)), folderWith()];
    for (const name of Object.keys(programs)) chmodSync(join(bin, name), 0o755);
    process.env = { ...env, PATH: bin, SHADOW_CANARY_CACHE: cache };
    console.error = () => {};
    return cache;
  }
  const nodeIn = (prefix: string, version = 'v24.1.0') => `echo ${version} '${prefix}/bin/node'`;
  const withHeaders = () => folderWith({ 'include/node/node.h': '' });

  it('names the way out on a platform that it cannot run on', () =>
    assert.rejects(ensureBrowserBuild('win32-x64'), /not on win32-x64\.\nInstall desktop VS Code/));

  it('leaves nothing that could pass for an install when npm fails half-way', async () => {
    const cache = machineWith({ node: nodeIn(withHeaders()), npm: FAILS, 'g++': '', make: '', python3: '' });
    await assert.rejects(ensureBrowserBuild(), /failed at "1\/4 .*\ndisk full\n.*run this again/);
    assert.deepEqual(readdirSync(cache), []);
  });

  it('shares one install between two callers, and tries again after it has failed', async () => {
    const home = join(machineWith({}), 'tool');
    let installs = 0;
    const install = async () => assert.ok(++installs > 1, 'disk full');
    const twice = () => [installOnce(home, install), installOnce(home, install)];
    await Promise.all(twice().map((each) => assert.rejects(each, /disk full/)));
    await Promise.all(twice());
    assert.equal(installs, 2);
  });

  it('takes the Node 24 on PATH first', async () => {
    const prefix = withHeaders();
    machineWith({ node: nodeIn(prefix), micromamba: MICROMAMBA, npm: '' });
    assert.equal(await ensureNode24('linux-x64'), prefix);
  });

  it("takes conda-forge's in place of another version, or of one without headers", async () => {
    for (const node of [nodeIn(withHeaders(), 'v20.19.0'), nodeIn(folderWith())]) {
      const cache = machineWith({ node, micromamba: MICROMAMBA, npm: '' });
      assert.equal(await ensureNode24('linux-x64'), join(cache, 'node-24-conda-linux-x64'));
    }
  });

  it("takes npm's copy only where micromamba is missing or fails", async () => {
    for (const programs of [{}, { micromamba: `${MICROMAMBA}; exit 1` }] as object[]) {
      const cache = machineWith({ ...programs, npm: '' });
      assert.equal(await ensureNode24('linux-x64'), join(cache, 'node-24-npm-linux-x64/node_modules/node'));
      assert.deepEqual(readdirSync(cache), ['node-24-npm-linux-x64']);
    }
  });
});
