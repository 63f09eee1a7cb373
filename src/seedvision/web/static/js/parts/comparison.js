export function openComparison() {}
