/**
 * Cleans the names of a table's columns, so that its column of paths is found however it is
 * written.
 */

/** The columns that name files: `file_name`, `X_file_name(s)`, `img_path` and `image_path`. */
export const PATH_COLUMN = /^((.+_)?file_names?|img_path|image_path)$/;

const CAPITALS = /^\P{Ll}+$/u;
const TITLE_CASE = /^\p{Lu}\P{Lu}*((?<!\p{L})\p{Lu}\P{Lu}*)*$/u;

/**
 * Trims the names of a header. A path column is recognised in any case, and where it shows that the
 * header was written in capitals or in title case, the names in that style are lowered with it:
 * `File Name, Text` gives `file_name, text`.
 */
export function cleanColumnNames(header: string[]): string[] {
  const names = header.map((name) => name.trim());
  const inSnakeCase = (name: string) => name.toLowerCase().replace(/[\s-]+/g, '_');
  const pathColumn = names.find((name) => PATH_COLUMN.test(inSnakeCase(name)));
  if (pathColumn === undefined || names.some((name) => PATH_COLUMN.test(name))) return names;
  const style = pathColumn === pathColumn.toUpperCase() ? CAPITALS : TITLE_CASE;
  const isStyled = (name: string) => pathColumn !== pathColumn.toLowerCase() && style.test(name);
  return names.map((name) => {
    if (PATH_COLUMN.test(inSnakeCase(name))) return inSnakeCase(name);
    return isStyled(name) ? name.toLowerCase() : name;
  });
}
