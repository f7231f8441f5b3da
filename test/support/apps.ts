import { createHash } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { cacheDirectory, installOnce } from '../../scripts/vscode/cache.js';
import { createScratch, type Scratch } from '../../scripts/vscode/scratch.js';
import { lastLines, SetupError } from '../../scripts/vscode/setup-error.js';

/** A folder with a `package.json` and its lockfile, and what to call those packages while they install. */
export interface PackageSet {
  readonly pins: string;
  readonly label: string;
}

export const APP_PACKAGES: PackageSet = {
  pins: fileURLToPath(new URL('../apps', import.meta.url)),
  label: 'Next.js and the Vercel CLI',
};
const FILES = ['package.json', 'package-lock.json'];

function home(pins: string): string {
  const hash = createHash('sha256');
  for (const name of FILES) hash.update(readFileSync(join(pins, name)));
  return join(
    cacheDirectory(),
    `apps-${hash.digest('hex').slice(0, 12)}-${process.platform}-${process.arch}`,
  );
}

/** Installs a set, by default that of `test/apps`, unless the cache has it, and returns its `node_modules`. */
export async function ensureAppPackages({ pins, label } = APP_PACKAGES): Promise<string> {
  const target = home(pins);
  await installOnce(target, async (folder) => {
    console.error(`Installing ${label} into ${target} (once)`);
    await Promise.all(FILES.map((name) => copyFile(join(pins, name), join(folder, name))));
    const { failed, all } = await execa('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], {
      cwd: folder,
      all: true,
      reject: false,
      timeout: 15 * 60_000,
    });
    if (!failed) return;
    throw new SetupError(
      `The test apps' packages could not be installed:\n${lastLines(all)}`,
      'Check that npm reaches its registry, then run this again.',
    );
  });
  return join(target, 'node_modules');
}

function linkTree(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory()) linkTree(join(from, entry.name), join(to, entry.name));
    else if (entry.isFile()) linkSync(join(from, entry.name), join(to, entry.name));
  }
}

/**
 * A new folder for an app, with `packages` and what they depend on in its own `node_modules`. Each maps the name
 * that the app imports to the name in `test/apps`. They are hard links: Turbopack follows no symbolic link out of an app.
 */
export async function createAppFolder(
  packages: Record<string, string>,
  set = APP_PACKAGES,
): Promise<Scratch> {
  const installed = await ensureAppPackages(set);
  const app = await createScratch('app-', cacheDirectory());
  function add(name: string, pinned = name): void {
    const [from, to] = [join(installed, pinned), join(app.path, 'node_modules', name)];
    if (existsSync(to) || !existsSync(from)) return;
    linkTree(from, to);
    const manifest = JSON.parse(readFileSync(join(from, 'package.json'), 'utf8')) as Record<string, object>;
    for (const needed of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }))
      add(needed);
  }
  for (const [name, pinned] of Object.entries(packages)) add(name, pinned);
  return app;
}

/** A new folder for an app, with the whole set as its `node_modules`, for a framework whose packages nest deeply. */
export async function createFolderWithSet(set: PackageSet): Promise<Scratch> {
  const installed = await ensureAppPackages(set);
  const app = await createScratch('app-', cacheDirectory());
  linkTree(installed, join(app.path, 'node_modules'));
  return app;
}
