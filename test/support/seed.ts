import fc from 'fast-check';

fc.configureGlobal({ seed: 20_120_909, numRuns: 50 });
