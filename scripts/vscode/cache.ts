// The folder in the user's cache that holds what the demo and the tests install.
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import type { Env } from './environment.js';
import { startTree } from './processes.js';
import { createScratch } from './scratch.js';
import { lastLines, SetupError } from './setup-error.js';

const INSTALL = [
  'install',
  '--omit=dev',
  '--ignore-scripts',
  '--no-audit',
  '--no-fund',
  '--no-engine-strict',
];

export function cacheDirectory(): string {
  return resolve(process.env.SHADOW_CANARY_CACHE || envPaths('shadow-canary', { suffix: '' }).cache);
}

type Install = (folder: string) => Promise<void>;

/** Stages that run side by side share an install. */
const underWay = new Map<string, Promise<void>>();

/** Has `install` fill an empty npm project, unless `home` exists. Only a finished install gets that name. */
export async function installOnce(home: string, install: Install): Promise<void> {
  if (existsSync(home)) return;
  const installing = underWay.get(home) ?? installInto(home, install).finally(() => underWay.delete(home));
  underWay.set(home, installing);
  await installing;
}

async function installInto(home: string, install: Install): Promise<void> {
  const scratch = await createScratch('partial-', cacheDirectory()).catch((error: Error) => {
    throw new SetupError(
      `The cache cannot be written: ${error.message}`,
      'Set SHADOW_CANARY_CACHE to a folder that you can write.',
    );
  });
  try {
    const staged = join(scratch.path, 'build');
    await mkdir(staged);
    await writeFile(join(staged, 'package.json'), '{ "private": true }\n');
    await install(staged);
    await rename(staged, home).catch((error: unknown) => {
      // Another run may have finished the same install first.
      if (!existsSync(home)) throw error;
    });
  } finally {
    await scratch.remove();
  }
}

export async function npmStep(title: string, cwd: string, args: string[], env?: Env): Promise<void> {
  console.error(`  ${title}…`);
  // A surrounding `npm run --silent` would otherwise hide the reason for a failure.
  const npm = startTree('npm', [...args, '--loglevel=error'], { cwd, env });
  const { exitCode, cause } = await npm.exited;
  if (exitCode === 0) return;
  throw new SetupError(
    `Installing VS Code's browser build failed at "${title}":\n${lastLines(npm.output()) || cause}`,
    'It needs the npm registry, 1 GB of disk and, on Linux, glibc. Fix the cause and run this again.',
  );
}

export function npmInstall(title: string, cwd: string, packages: string[] = []): Promise<void> {
  return npmStep(title, cwd, [...INSTALL, ...packages]);
}
