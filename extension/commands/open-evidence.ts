import { ShadowCanaryError } from '../../core/entry/basics.js';
import { deploymentOf, logsUrl, runLink } from '../../core/entry/investigate.js';
import type { Command } from '../services.js';
import { chooseFault, chooseSubject, openLink } from './incident.js';
import { requestSchema } from './target-schema.js';

export const openRequestLogs: Command = async (services, target) => {
  const project = await chooseSubject(services, target);
  const { newBuild, provenBuild, faults } = project.comparison;
  const requestId =
    requestSchema.safeParse(target).data?.requestId ??
    (await chooseFault(faults.filter(({ requestIds }) => requestIds.length > 0)))?.requestIds[0];
  if (!requestId) {
    throw new ShadowCanaryError(
      'not_found',
      `No check of ${project.name} names a failed request.`,
      "Look in the dashboard's table of traffic, or in the project's logs on Vercel.",
    );
  }
  // Any deployment names the project's page, and the failed one may have been deleted.
  for (const build of [newBuild, provenBuild]) {
    const url = logsUrl(await deploymentOf(project.located, build), requestId);
    if (url) return openLink(services, url);
  }
  throw new ShadowCanaryError(
    'not_found',
    `The address of the logs of ${project.name} is not known.`,
    `Open the project's logs on Vercel, and search for the request ${requestId}.`,
  );
};

export const openWorkflowRun: Command = async (services, target) => {
  const { name, overview, incident } = await chooseSubject(services, target);
  // The overview's run is that of its incident, which may be another build's.
  const ofRelease = overview?.incident ? null : overview?.runUrl;
  const url = runLink(incident ? incident.runUrl : ofRelease);
  if (url) return openLink(services, url);
  throw new ShadowCanaryError(
    'not_found',
    `No workflow run is recorded for this release of ${name}.`,
    "Look in the repository's Actions tab. A change from a terminal or an editor has no run.",
  );
};
