/** From pkg/site.js, which scripts/list-site.mjs writes. */
declare const SITE: { version: string; files: string[]; onDemand: string[] };
