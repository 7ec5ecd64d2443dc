import { png, quiver, scratch } from '../test/support/run.js';
import { expect, test } from './fixtures.js';

test('markup in captions, file names and column names stays text', async ({ page, ui, launch }) => {
  const markup = '<img src=x class=injected onerror=alert(1)>';
  // Windows allows no angle brackets in a name.
  const name = `${process.platform === 'win32' ? '&lt;b&gt;' : markup}.png`;
  const work = scratch({
    [`in/${name}`]: await png(),
    [`in/${name}.pdf`]: 'x',
    'in/metadata.jsonl': JSON.stringify({ file_name: name, text: markup, [markup]: markup }),
  });
  await quiver(work, 'import', 'in', '-t', 'set');
  const isText = async (within = page.locator('body')) => {
    await expect(within).toContainText('class=injected');
    await expect(page.locator('.injected')).toHaveCount(0);
  };
  await launch(work, ['in']);
  await isText();
  await launch(work, ['set']);
  for (const tab of ['Rows', 'Features', 'Problems', 'Gallery']) {
    await ui.tab(tab);
    await isText(page.getByRole('tabpanel', { name: tab }));
  }
  await ui.tiles.first().dblclick();
  await isText(page.getByRole('dialog'));
});
