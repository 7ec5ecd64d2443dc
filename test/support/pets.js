import { pngs, scratch } from './run.js';

const CAPTIONS = {
  'cats/a': 'cat, grass, day',
  'cats/b': 'black cat,night',
  'cats/young/c': 'kitten, cat, grass, cat',
  'dogs/d': 'dog, grass',
  'dogs/e': undefined,
};

/** Five pictures in folders, four of them with tags for a caption, opened in place. */
export async function openPets(server, more = {}) {
  const files = await pngs(...Object.keys(CAPTIONS).map((name) => `${name}.png`));
  for (const [name, text] of Object.entries(CAPTIONS)) if (text) files[`${name}.txt`] = text;
  const folder = scratch({ ...files, ...more });
  return { ...(await server.openInPlace(folder)), folder, files };
}

export const column = async (set, name, query) => (await set.rows(query)).map((row) => row[name]);
export const idsOf = (set, query) => column(set, 'id', query);

export const tagged = (having, lacking = []) => ({
  filters: [{ kind: 'tags', column: 'text', with: having, without: lacking }],
});

/** As the window does it. */
export async function exclude(set, ids) {
  const { path } = await set.call('writeList', { rows: { ids }, name: 'excluded' });
  const rule = { name: 'excluded', path, type: 'list', action: 'in', is_valid: false };
  await set.setConfig(JSON.stringify({ source: [set.folder], filter: { md5: [rule] } }));
  return path;
}
