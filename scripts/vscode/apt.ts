import { execa } from 'execa';
import pLimit from 'p-limit';
import which from 'which';
import { lastLines, SetupError } from './setup-error.js';

export const isRoot = (): boolean => process.getuid?.() === 0;

/** Only root installs unasked, as in a fresh container. Anybody else is told what to install. */
export function canInstallPackages(): boolean {
  return isRoot() && which.sync('apt-get', { nothrow: true }) !== null;
}

const inTurn = pLimit(1);

/** One at a time, because an update that finds the package lists locked would leave them empty. */
export function installPackages(names: string[]): Promise<void> {
  return inTurn(install, names);
}

async function install(names: string[]): Promise<void> {
  console.error(`Installing ${names.join(', ')} with apt-get…`);
  const apt = execa({
    all: true,
    reject: false,
    stdin: 'ignore',
    env: { DEBIAN_FRONTEND: 'noninteractive' },
  });
  // One dead source fails the update while the others still serve, so only the install is judged.
  await apt('apt-get', ['update']);
  const options = ['--yes', '--no-install-recommends', '-o', 'DPkg::Lock::Timeout=300'];
  const { failed, all } = await apt('apt-get', ['install', ...options, ...names]);
  if (failed) {
    throw new SetupError(
      `apt-get could not install ${names.join(', ')}:\n${lastLines(all)}`,
      'Fix what it reports, or install them another way, and run this again.',
    );
  }
}
