import fc from 'fast-check';

fc.configureGlobal({ seed: 20261220, numRuns: 200 });
