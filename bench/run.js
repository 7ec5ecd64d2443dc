// npm run bench [-- SUITE…]. See docs/performance.md for the suites and the environment variables.
import { cpus, totalmem } from 'node:os';

const SUITES = {
  commands: async () => (await import('./commands.js')).benchCommands(1),
  'commands-10': async () => (await import('./commands.js')).benchCommands(10),
  tables: async () => (await import('./tables.js')).benchTables(1),
  'tables-10': async () => (await import('./tables.js')).benchTables(10),
  window: async () => (await import('./window.js')).benchWindow(),
  projects: async () => (await import('./projects.js')).benchProjects(),
  layouts: async () => (await import('./layouts.js')).benchLayouts(),
  buckets: async () => (await import('./buckets.js')).benchBuckets(),
  captions: async () => (await import('./captions.js')).benchCaptions(),
  models: async () => (await import('./models.js')).benchModels(),
  lookalikes: async () => (await import('./lookalikes.js')).benchLookalikes(),
  check: async () => (await import('./check.js')).benchCheck(),
  large: async () => (await import('./large.js')).benchLarge(),
};

// Node would read these certificates at every start, which takes 50 ms. Nothing here uses the network.
delete process.env.NODE_EXTRA_CA_CERTS;

const wanted =
  process.argv.length > 2
    ? process.argv.slice(2)
    : ['commands', 'tables', 'projects', 'layouts', 'buckets', 'captions', 'models'];
const unknown = wanted.find((name) => !(name in SUITES));
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${Object.keys(SUITES).join(', ')}.`);
  process.exit(2);
}
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
for (const name of wanted) {
  console.log(`\n${name}`);
  await SUITES[name]();
}
