import { addTo } from '../../shared/maps.ts';

/**
 * Joins the groups that share a member. The members are the numbers below `count`, and each ends up
 * in exactly one group, alone if need be.
 */
export function joinGroups(groups: number[][], count: number): number[][] {
  const parents = Int32Array.from({ length: count }, (_, member) => member);
  function rootOf(member: number): number {
    while (parents[member] !== member) {
      parents[member] = parents[parents[member]];
      member = parents[member];
    }
    return member;
  }
  for (const group of groups)
    for (const member of group) parents[rootOf(member)] = rootOf(group[0]);
  const joined = new Map<number, number[]>();
  for (let member = 0; member < count; member++) addTo(joined, rootOf(member), member);
  return [...joined.values()];
}
