import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';
import pLimit from 'p-limit';
import which from 'which';
import { lastLines, SetupError } from './setup-error.js';

/** Its programs know their own folder, so they cannot be moved there when finished. This file says that they are. */
const FINISHED = '.finished';

export function hasMicromamba(): boolean {
  return which.sync('micromamba', { nothrow: true }) !== null;
}

export function isInstalledFromConda(prefix: string): boolean {
  return existsSync(join(prefix, FINISHED));
}

const inTurn = pLimit(1);

/** Installs conda-forge's packages into `prefix`, unless an earlier run has. One at a time, as two may share it. */
export function installFromConda(prefix: string, packages: string[]): Promise<void> {
  return inTurn(install, prefix, packages);
}

async function install(prefix: string, packages: string[]): Promise<void> {
  if (isInstalledFromConda(prefix)) return;
  // micromamba refuses a folder that an interrupted install has left.
  await rm(prefix, { recursive: true, force: true });
  const args = ['create', '--yes', '--quiet', '--prefix', prefix];
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  const { failed, all } = await execa('micromamba', [...args, ...channel, ...packages], {
    all: true,
    reject: false,
    timeout: 300_000,
  });
  if (failed) {
    await rm(prefix, { recursive: true, force: true });
    throw new SetupError(
      `micromamba could not install ${packages.join(', ')}:\n${lastLines(all)}`,
      'Check that it reaches conda-forge.',
    );
  }
  await writeFile(join(prefix, FINISHED), '');
}
