import type { Problem, ProblemList } from '../store/problems.js';

export function warn(message: string): void {
  process.emitWarning(message, 'PrefdictWarning');
}

/** Makes a process warning of each problem that nobody hears. It waits a turn, so that a listener added at once counts. */
export function warnUnlessHeard(problems: ProblemList): void {
  const unheard: Problem[] = [];
  const warnOfStanding = (): void => {
    const standing = new Set(problems.listeners.size ? [] : problems.all.map(({ message }) => message));
    for (const { message } of unheard.splice(0)) {
      if (standing.has(message)) warn(message);
    }
  };
  problems.unheard = (problem) => {
    if (problem.kind !== 'unavailable' && unheard.push(problem) === 1) queueMicrotask(warnOfStanding);
  };
  problems.all.forEach(problems.unheard);
}
