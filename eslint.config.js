import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src/main, from the top. Each imports only from those after it. */
const FOLDERS = [
  'desktop',
  'cli',
  'api',
  'library',
  'workspace',
  'slurm',
  'hub',
  'export',
  'trainers',
  'evaluate',
  'builders',
  'curate',
  'captioning',
  'project',
  'quality',
  'vectors',
  'import',
  'dataset',
  'indexing',
  'shards',
  'media',
  'formats',
  'workers',
  'system',
];

const from = (folders, message) => ({ regex: `^(\\.\\./)+(${folders.join('|')})/`, message });
const NO_RENDERER = from(['renderer'], 'Only the window may use the renderer.');
const NO_MAIN = from(['main'], 'The engine is reached through shared/api.');
const NO_ELECTRON = { regex: '^electron$', message: 'Only src/main/desktop imports Electron.' };
const NO_NODE = { regex: '^node:', message: 'This code also runs in the window.' };

/** `no-restricted-imports` passes over `import()`, which the second rule covers. */
const forbid = (folder, ...patterns) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': ['error', { patterns }],
    'own/no-restricted-lazy-imports': ['error', { patterns }],
  },
});

const noRestrictedLazyImports = {
  meta: { schema: false },
  create: (context) => ({
    ImportExpression(node) {
      const { patterns } = context.options[0];
      const broken = patterns.find(({ regex }) => new RegExp(regex).test(node.source.value));
      if (broken) context.report({ node, message: broken.message });
    },
  }),
};

const layerRules = FOLDERS.map((folder, depth) => {
  const above = from(FOLDERS.slice(0, depth), 'Imports point down: see docs/architecture.md.');
  const upward = folder === 'desktop' ? [] : [above, NO_ELECTRON];
  return forbid(`main/${folder}`, NO_RENDERER, ...upward);
});

export default typescript.config(
  { ignores: ['dist', 'release', 'test-results', '.cache', 'test/cases'] },
  js.configs.recommended,
  { plugins: { own: { rules: { 'no-restricted-lazy-imports': noRestrictedLazyImports } } } },
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['e2e/**', 'bench/**', 'scripts/screenshots.js'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [typescript.configs.recommended],
    rules: {
      'no-duplicate-imports': 'error',
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-floating-promises': 'error' },
  },
  {
    files: ['src/renderer/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: ['src/main/**'],
    ignores: ['src/main/system/{rename,remove,make-folder}.ts', 'src/main/media/sharp.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name=/^(renameSync|rmSync|mkdirSync)$/]',
          message: 'Use rename, remove or make-folder from system, which also work on Windows.',
        },
        {
          selector: 'MemberExpression[property.name=/^(toBuffer|toUint8Array)$/]',
          message: 'Use render from media/sharp.ts, whose result is safe to pass on.',
        },
      ],
    },
  },
  forbid('shared', NO_MAIN, NO_RENDERER, NO_NODE, NO_ELECTRON),
  forbid('renderer', NO_MAIN, NO_NODE, NO_ELECTRON),
  forbid('main', NO_RENDERER, NO_ELECTRON),
  ...layerRules,
);
